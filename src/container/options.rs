//! Settings for writing and reading.

use super::Error;
use super::format::geometry::{FULL_FRAME, Geometry, MAX_WINDOW_FRAMES, MIN_WINDOW_FRAMES};
use crate::Cancel;
use crate::code::Kernel;
use crate::media::BadMap;
use crate::stripe::Rate;

/// That of RS(255,223).
const DEFAULT_REDUNDANCY: f64 = 32.0 / 223.0;

/// Forty stripes of the default code: about 40 MiB, with 5 MiB of parity.
const DEFAULT_WINDOW_FRAMES: usize = 40 * 255;

/// How to write a container. The same data and options always give the same bytes.
#[derive(Clone, Debug)]
pub struct EncodeOptions {
    degree: u32,
    strength: Strength,
    burst: Option<u64>,
    pub(super) memory: Option<u64>,
    pub(super) kernel: Kernel,
}

#[derive(Clone, Copy, Debug)]
enum Strength {
    Redundancy(f64),
    Code { n: usize, k: usize },
}

impl Default for EncodeOptions {
    fn default() -> Self {
        let strength = Strength::Redundancy(DEFAULT_REDUNDANCY);
        Self { degree: 8, strength, burst: None, memory: None, kernel: Kernel::default() }
    }
}

impl EncodeOptions {
    /// RS(255,223) in windows of about 40 MiB.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bits in a symbol: 8, or 16 for one long code across each window.
    #[must_use]
    pub fn field(self, degree: u32) -> Self {
        Self { degree, ..self }
    }

    /// The longest code with at least this much parity for each byte of data: 0.1 is 10%.
    /// Replaces an earlier [`code`](Self::code).
    #[must_use]
    pub fn redundancy(self, parity_per_data: f64) -> Self {
        Self { strength: Strength::Redundancy(parity_per_data), ..self }
    }

    /// The code RS(`n`,`k`). Replaces an earlier [`redundancy`](Self::redundancy).
    #[must_use]
    pub fn code(self, n: usize, k: usize) -> Self {
        Self { strength: Strength::Code { n, k }, ..self }
    }

    /// Sizes the windows to survive the loss of this many consecutive bytes, with a quarter as
    /// much again to spare. Data shorter than a window survives less: see
    /// [`Info::burst`](super::Info::burst).
    #[must_use]
    pub fn burst(self, bytes: u64) -> Self {
        Self { burst: Some(bytes), ..self }
    }

    /// The most memory to use, on any number of threads. It never changes the bytes. More lets
    /// more threads code at once; too little for the windows gives [`Error::Memory`].
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The vector backend. It changes the speed, never the bytes.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Refuses impossible settings, as encoding would, without starting any work.
    pub fn check(&self) -> Result<(), Error> {
        self.geometry().map(drop)
    }

    pub(super) fn geometry(&self) -> Result<Geometry, Error> {
        let rate = self.rate()?;
        let k = rate.data as u64;
        let m = rate.parity as u64;
        let n = k + m;
        // Whole stripes, unless one codeword is longer than the window.
        let grain = if n <= DEFAULT_WINDOW_FRAMES as u64 { k } else { 1 };

        let data_frames = match self.burst {
            None => DEFAULT_WINDOW_FRAMES as u64 * k / n / grain * grain,
            Some(asked) => {
                let most_stripes = MAX_WINDOW_FRAMES as u64 / n;
                let limit = (most_stripes * m - 1) * FULL_FRAME as u64 / 5 * 4;
                if asked > limit {
                    return Err(Error::Burst { asked, limit });
                }
                let frames = |bytes: u64| bytes.div_ceil(FULL_FRAME as u64);
                let parity_frames = frames(asked + asked / 4).max(frames(asked) + 1);
                let fewest = (MIN_WINDOW_FRAMES as u64 * k).div_ceil(n);
                (parity_frames * k).div_ceil(m).max(fewest).next_multiple_of(grain)
            }
        };
        Ok(Geometry { rate, frame_len: FULL_FRAME, data_frames: data_frames as usize })
    }

    fn rate(&self) -> Result<Rate, Error> {
        let degree = self.degree;
        Rate::longest(degree).ok_or(Error::Field(degree))?;
        match self.strength {
            Strength::Redundancy(share) => {
                Rate::with_redundancy(degree, share).ok_or(Error::Redundancy(share))
            }
            Strength::Code { n, k } => Some(Rate { degree, data: k, parity: n.saturating_sub(k) })
                .filter(|rate| rate.is_valid())
                .ok_or(Error::Code { n, k, degree }),
        }
    }
}

/// How to read a container. Nothing given to the encoder is needed here.
#[derive(Clone, Debug, Default)]
pub struct DecodeOptions {
    pub(super) salvage: bool,
    pub(super) bad_map: BadMap,
    pub(super) cancel: Cancel,
    pub(super) memory: Option<u64>,
    pub(super) kernel: Kernel,
}

impl DecodeOptions {
    /// Stop at the first data that is beyond repair.
    pub fn new() -> Self {
        Self::default()
    }

    /// Go on past lost data, and give zeros or the best guess in its place. Decoding still ends
    /// with [`Error::Lost`], which lists the ranges that are not vouched for.
    #[must_use]
    pub fn salvage(self, salvage: bool) -> Self {
        Self { salvage, ..self }
    }

    /// Treats these ranges of the input as erasures, which cost half as much parity as errors.
    /// A window that fails with them is tried without, so a wrong map does no harm.
    #[must_use]
    pub fn bad_map(self, bad_map: BadMap) -> Self {
        Self { bad_map, ..self }
    }

    /// The most memory to use, on any number of threads, in place of
    /// [`Info::decode_memory`](super::Info::decode_memory). More lets more threads code at once;
    /// too little for the container's windows gives [`Error::Memory`].
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Once this is raised, the job ends with [`Error::Cancelled`] before its next window.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The vector backend. It changes the speed, never the bytes.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_mebibytes_is_the_default_burst() {
        for options in [EncodeOptions::new(), EncodeOptions::new().field(16)] {
            let geometry = options.geometry().unwrap();
            assert_eq!((geometry.data_frames, geometry.regular().parity_rows()), (8920, 1280));
            assert_eq!(options.burst(4 << 20).geometry().unwrap(), geometry);
        }
    }

    #[test]
    fn every_accepted_burst_gives_a_valid_window_with_enough_parity() {
        let short = [(2, 1), (255, 1), (255, 254), (255, 223), (208, 192)].map(|code| (8, code));
        let long = [(65535, 65534), (65535, 257), (10201, 10200), (10201, 41), (1000, 900)];
        for (degree, (n, k)) in short.into_iter().chain(long.map(|code| (16, code))) {
            let options = EncodeOptions::new().field(degree).code(n, k);
            assert!(options.geometry().unwrap().is_valid());
            let Err(Error::Burst { limit, .. }) = options.clone().burst(u64::MAX).geometry() else {
                panic!("no limit for RS({n},{k})");
            };
            for burst in [0, 1, 4097, limit / 3, limit] {
                let geometry = options.clone().burst(burst).geometry().unwrap();
                assert!(geometry.is_valid(), "{geometry:?}");
                assert!((geometry.data_frames * (n - k) / k - 1) as u64 * 4096 >= burst);
            }
        }
    }
}
