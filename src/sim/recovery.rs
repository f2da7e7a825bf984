//! The recovery benchmark: damage a container, decode it, and compare with the data.

use std::time::{Duration, Instant};

use super::Error;
use crate::channel::random::Stream;
use crate::channel::{Model, Noise};
use crate::code::Kernel;
use crate::container::{self, DecodeOptions, EncodeOptions, Info};

/// Some data and its container, in memory, to be damaged again and again.
pub struct Specimen<'a> {
    data: &'a [u8],
    stored: Vec<u8>,
    info: Info,
    encode_time: Duration,
    options: DecodeOptions,
    damaged: Vec<u8>,
    decoded: Vec<u8>,
}

/// What became of a container in some trials of one damage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// Trials run.
    pub trials: u64,
    /// Those that gave back all of the data.
    pub recovered: u64,
    /// Those in which the decoder vouched for wrong data, in whole or in part. Any is a bug.
    pub wrong: u64,
    /// Bytes of data that salvage did not give back as right, over all trials.
    pub lost_bytes: u64,
    /// Time spent decoding, over all trials.
    pub decode_time: Duration,
}

impl<'a> Specimen<'a> {
    /// Encodes `data`. The trials decode with `kernel`.
    pub fn new(data: &'a [u8], options: &EncodeOptions, kernel: Kernel) -> Result<Self, Error> {
        let mut stored = Vec::new();
        let start = Instant::now();
        let info = container::encode(data, &mut stored, options)?;
        let encode_time = start.elapsed();
        let options = DecodeOptions::new().salvage(true).kernel(kernel);
        let damaged = stored.clone();
        let decoded = data.to_vec();
        Ok(Self { data, stored, info, encode_time, options, damaged, decoded })
    }

    /// The container's parameters.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Bytes in the container.
    pub fn container_len(&self) -> u64 {
        self.stored.len() as u64
    }

    /// The time that encoding took.
    pub fn encode_time(&self) -> Duration {
        self.encode_time
    }

    /// Damages and decodes a fresh copy, and adds the result to `total`. The noise is drawn from
    /// `seed` and from the number of trials that `total` already holds.
    pub fn trial(
        &mut self,
        damage: &[Model],
        seed: u64,
        total: &mut Recovery,
    ) -> Result<(), Error> {
        let seed = Stream::new(seed, &[total.trials]).word();
        self.damaged.clear();
        Noise::new(damage, seed, Some(self.container_len()))?
            .copy(&self.stored[..], &mut self.damaged)?;

        self.decoded.clear();
        let start = Instant::now();
        let result = container::decode(&self.damaged[..], &mut self.decoded, &self.options);
        total.decode_time += start.elapsed();

        let lost: Option<Vec<_>> = match result {
            Ok(_) => None,
            Err(container::Error::Lost(report)) => {
                Some(report.lost().iter().map(|range| (range.offset(), range.length())).collect())
            }
            Err(error @ (container::Error::Read(_) | container::Error::Write(_))) => {
                return Err(error.into());
            }
            Err(_) => Some(Vec::new()),
        };
        total.add(self.data, &self.decoded, lost.as_deref());
        Ok(())
    }
}

impl Recovery {
    /// `lost` is `None` if the decoder claimed success, and otherwise lists (offset, length).
    fn add(&mut self, data: &[u8], decoded: &[u8], lost: Option<&[(u64, u64)]>) {
        let index = |offset: u64| offset.min(decoded.len() as u64) as usize;
        let mut from = 0;
        let mut right = 0;
        let mut is_wrong = lost.is_none() && decoded.len() != data.len();
        for &(offset, length) in lost.unwrap_or_default().iter().chain(&[(u64::MAX, 0)]) {
            let vouched = from..index(offset).max(from);
            if vouched.is_empty() || data.get(vouched.clone()) == Some(&decoded[vouched.clone()]) {
                right += vouched.len();
            } else {
                is_wrong = true;
            }
            from = index(offset.saturating_add(length)).max(vouched.end);
        }
        self.trials += 1;
        self.recovered += u64::from(lost.is_none() && !is_wrong);
        self.wrong += u64::from(is_wrong);
        self.lost_bytes += (data.len() - right) as u64;
    }
}

impl std::fmt::Debug for Specimen<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Specimen").field("info", &self.info).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives (recovered, wrong, lost bytes).
    fn judged(decoded: &str, lost: Option<&[(u64, u64)]>) -> (u64, u64, u64) {
        let mut total = Recovery::default();
        total.add(b"abcdef", decoded.as_bytes(), lost);
        (total.recovered, total.wrong, total.lost_bytes)
    }

    #[test]
    fn a_decoder_that_lies_is_caught() {
        assert_eq!(judged("abcdef", None), (1, 0, 0));
        assert_eq!(judged("abXdef", None), (0, 1, 6));
        assert_eq!(judged("abcde", None), (0, 1, 1));
        assert_eq!(judged("abcdefg", None), (0, 1, 6));
        assert_eq!(judged("aXXdef", Some(&[(1, 2)])), (0, 0, 2));
        assert_eq!(judged("aXXXef", Some(&[(1, 2)])), (0, 1, 5));
        assert_eq!(judged("abXXXXXX", Some(&[(2, 6)])), (0, 0, 4));
        assert_eq!(judged("", Some(&[])), (0, 0, 6));
    }
}
