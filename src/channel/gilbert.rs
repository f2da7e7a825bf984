//! The Gilbert-Elliott channel: bit errors that come in clusters.

use super::Error;
use super::error::check_rate;
use super::random::{Gap, Hits, Stream};

/// A channel that is either good, and flips no bit, or bad. It may change state after every bit,
/// and starts in its long-run mix of the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gilbert {
    to_bad: f64,
    to_good: f64,
    ber: f64,
}

impl Gilbert {
    /// From the chances for each bit of turning bad, of turning good, and of a flip while bad.
    /// A bad spell lasts 1 / `to_good` bits on average.
    pub fn new(to_bad: f64, to_good: f64, ber: f64) -> Result<Self, Error> {
        Ok(Self {
            to_bad: check_rate(to_bad)?,
            to_good: check_rate(to_good)?,
            ber: check_rate(ber)?,
        })
    }

    /// The channel that flips this share of all bits, in bad spells that last `spell_bits` on
    /// average and flip each bit with the chance `ber`.
    pub fn with_mean_ber(mean: f64, spell_bits: u64, ber: f64) -> Result<Self, Error> {
        let mean = check_rate(mean)?;
        let ber = check_rate(ber)?;
        // A good spell lasts at least one bit.
        let limit = ber * spell_bits as f64 / (spell_bits as f64 + 1.0);
        if mean > limit || spell_bits == 0 {
            return Err(Error::MeanRate { mean, limit });
        }
        let to_good = 1.0 / spell_bits as f64;
        let to_bad = if mean == 0.0 { 0.0 } else { to_good * mean / (ber - mean) };
        Self::new(to_bad.min(1.0), to_good, ber)
    }

    /// The chance for each good bit that the next is bad.
    pub fn to_bad(&self) -> f64 {
        self.to_bad
    }

    /// The chance for each bad bit that the next is good.
    pub fn to_good(&self) -> f64 {
        self.to_good
    }

    /// The bit error rate while bad.
    pub fn ber(&self) -> f64 {
        self.ber
    }

    /// The share of the bits that are sent while bad, in the long run.
    pub fn bad_share(&self) -> f64 {
        if self.to_bad == 0.0 { 0.0 } else { self.to_bad / (self.to_bad + self.to_good) }
    }
}

/// The places of a Gilbert-Elliott channel's flips, in order.
#[derive(Debug)]
pub(crate) struct GilbertHits {
    good: Gap,
    bad: Gap,
    /// The flips, on an axis that counts bad bits only.
    flips: Hits,
    /// The good bits before the current bad spell.
    good_bits: u64,
    /// The bad bits up to the end of that spell.
    bad_bits: u64,
}

impl GilbertHits {
    pub fn new(channel: Gilbert, stream: &mut Stream) -> Self {
        let good = Gap::new(channel.to_bad);
        let bad = Gap::new(channel.to_good);
        let starts_bad = stream.unit() <= channel.bad_share();
        let good_bits = if starts_bad { 0 } else { spell(good, stream) };
        let bad_bits = spell(bad, stream);
        Self { good, bad, flips: Hits::new(channel.ber, stream), good_bits, bad_bits }
    }

    pub fn next_before(&mut self, end: u64, stream: &mut Stream) -> Option<u64> {
        loop {
            let reach = end.saturating_sub(self.good_bits);
            if let Some(hit) = self.flips.next_before(reach.min(self.bad_bits), stream) {
                return Some(self.good_bits + hit);
            }
            if reach <= self.bad_bits {
                return None;
            }
            self.good_bits = self.good_bits.saturating_add(spell(self.good, stream));
            self.bad_bits = self.bad_bits.saturating_add(spell(self.bad, stream));
        }
    }
}

fn spell(gap: Gap, stream: &mut Stream) -> u64 {
    gap.draw(stream).saturating_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hits(to_bad: f64, to_good: f64, ber: f64, bits: u64) -> Vec<u64> {
        let mut stream = Stream::new(3, &[]);
        let mut hits = GilbertHits::new(Gilbert::new(to_bad, to_good, ber).unwrap(), &mut stream);
        std::iter::from_fn(|| hits.next_before(bits, &mut stream)).collect()
    }

    #[test]
    fn flips_have_their_rate_and_come_in_clusters() {
        let flips = hits(1e-4, 0.1, 0.5, 100_000_000);
        assert!((47_000..53_000).contains(&flips.len()), "{}", flips.len());
        // After a flip, the next bit is still bad with chance 0.9, and then flips with chance 0.5.
        let neighbours = flips.windows(2).filter(|pair| pair[1] == pair[0] + 1).count();
        assert!((neighbours as f64 / flips.len() as f64 - 0.45).abs() < 0.01);
    }

    #[test]
    fn certain_and_impossible_changes() {
        assert_eq!(hits(0.0, 0.0, 1.0, 1 << 60), []);
        assert_eq!(hits(0.5, 0.5, 0.0, 1000), []);
        assert_eq!(hits(0.1, 0.0, 1.0, 4), [0, 1, 2, 3]);
        assert!(hits(1.0, 1.0, 1.0, 100).windows(2).all(|pair| pair[1] == pair[0] + 2));
    }
}
