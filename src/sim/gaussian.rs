//! The soft values of BPSK in white Gaussian noise.
//!
//! The signs are drawn first, as a binary symmetric channel, so a seed gives every decoder the same
//! hard decisions. The sizes are then drawn from the Gaussian, given the sign, and only for frames
//! whose decoder asks. The two steps together give exactly the channel's distribution.

use crate::channel::random::Stream;

/// Draws received values for the level +1, in units of the noise's standard deviation.
pub(super) struct Gaussian {
    stream: Stream,
    /// The level, in those units.
    mean: f64,
    /// Normal values come in pairs.
    spare: Option<f64>,
}

impl Gaussian {
    /// For this ratio of a bit's energy to the noise density.
    pub fn new(es_n0: f64, stream: Stream) -> Self {
        Self { stream, mean: (2.0 * es_n0).sqrt().min(1e6), spare: None }
    }

    /// The size of a value that has the right sign.
    pub fn right(&mut self) -> f32 {
        loop {
            let value = self.mean + self.normal();
            if value > 0.0 {
                return value as f32;
            }
        }
    }

    /// The size of a value that has the wrong sign: the normal tail beyond the mean, by rejection
    /// from the exponential distribution that fits it best.
    pub fn wrong(&mut self) -> f32 {
        let rate = (self.mean + (self.mean * self.mean + 4.0).sqrt()) / 2.0;
        loop {
            let size = -libm::log(self.stream.unit()) / rate;
            let miss = self.mean + size - rate;
            if self.stream.unit() <= libm::exp(-miss * miss / 2.0) {
                return size as f32;
            }
        }
    }

    /// By the polar method.
    fn normal(&mut self) -> f64 {
        loop {
            if let Some(value) = self.spare.take() {
                return value;
            }
            let x = 2.0 * self.stream.unit() - 1.0;
            let y = 2.0 * self.stream.unit() - 1.0;
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                let scale = (-2.0 * libm::log(square) / square).sqrt();
                self.spare = Some(y * scale);
                return x * scale;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_follow_the_gaussian_on_each_side_of_zero() {
        let beyond = |z: f64| libm::erfc(z / 2f64.sqrt()) / 2.0;
        for (mean, size) in [(0.0, 1.0), (1.0, 0.3), (1.0, 2.0), (2.6, 0.4), (2.6, 3.0)] {
            let mut gaussian = Gaussian::new(mean * mean / 2.0, Stream::new(1, &[]));
            let mut share = |draw: fn(&mut Gaussian) -> f32| {
                (0..40_000).filter(|_| f64::from(draw(&mut gaussian)) > size).count() as f64 / 4e4
            };
            assert!((share(Gaussian::right) - beyond(size - mean) / beyond(-mean)).abs() < 0.01);
            assert!((share(Gaussian::wrong) - beyond(size + mean) / beyond(mean)).abs() < 0.01);
        }
    }
}
