//! The raw results of a simulation.

use std::ops::AddAssign;
use std::time::Duration;

use super::binomial;

/// The raw results of a simulation. Those of its shards add up to those of the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Codewords sent.
    pub frames: u64,
    /// Those that the decoder gave up on.
    pub failures: u64,
    /// Those that it turned into another codeword.
    pub miscorrections: u64,
    /// Wrong message bits after decoding. A failure leaves them as they were received.
    pub bit_errors: u64,
    /// Groups of frames with independent noise. Without interleaving, each frame is one.
    pub blocks: u64,
    /// The sum over the blocks of the square of their frame errors.
    pub squared_errors: u64,
    /// Time in the decoder, summed over the threads. It alone varies from run to run.
    pub decode_time: Duration,
}

impl Counts {
    /// Failures and miscorrections together.
    pub fn frame_errors(&self) -> u64 {
        self.failures.saturating_add(self.miscorrections)
    }

    /// The frame error rate, if any frame was sent.
    pub fn fer(&self) -> Option<f64> {
        (self.frames > 0).then(|| self.frame_errors() as f64 / self.frames as f64)
    }

    /// A two-sided 95% interval for the frame error rate, by Clopper and Pearson. With no error
    /// seen it runs from 0 to about 3.7 / blocks.
    ///
    /// Interleaved frames tend to fail together. They count as the smaller number of independent
    /// frames that would vary as much, so the interval is wider, and approximate.
    pub fn fer_interval(&self) -> (f64, f64) {
        let errors = self.frame_errors().min(self.frames);
        let blocks = self.blocks;
        if blocks == 0 || blocks >= self.frames {
            return binomial::interval(self.frames, errors);
        }
        if errors == 0 || errors == self.frames {
            return binomial::interval(blocks, errors.min(blocks));
        }
        let errors = errors as f64;
        let frames = self.frames as f64;
        let blocks = blocks as f64;
        let fer = errors / frames;
        let variance = self.squared_errors as f64 - errors * errors / blocks;
        let inflation = (variance / (errors * (1.0 - fer))).clamp(1.0, frames / blocks);
        let hits = (errors / inflation).round().max(1.0);
        let (low, high) = binomial::interval((hits / fer).round() as u64, hits as u64);
        (low.min(fer), high.max(fer))
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, more: Self) {
        for (sum, more) in [
            (&mut self.frames, more.frames),
            (&mut self.failures, more.failures),
            (&mut self.miscorrections, more.miscorrections),
            (&mut self.bit_errors, more.bit_errors),
            (&mut self.blocks, more.blocks),
            (&mut self.squared_errors, more.squared_errors),
        ] {
            *sum = sum.saturating_add(more);
        }
        self.decode_time = self.decode_time.saturating_add(more.decode_time);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_that_fail_together_count_once() {
        let counts = Counts { frames: 8000, blocks: 1000, ..Counts::default() };
        assert_eq!(counts.fer_interval(), binomial::interval(1000, 0));
        let together = Counts { failures: 80, squared_errors: 640, ..counts };
        assert_eq!(together.fer_interval(), binomial::interval(1000, 10));
        let apart = Counts { failures: 80, squared_errors: 80, ..counts };
        assert_eq!(apart.fer_interval(), binomial::interval(8000, 80));
        assert_eq!((Counts::default().fer(), Counts::default().fer_interval()), (None, (0.0, 1.0)));
    }
}
