//! Every random draw of the noise models and the simulator.
//!
//! A seed's output is a promise, so the only borrowed parts are two generators with published
//! definitions and a logarithm in portable Rust. Never change what is drawn here, or in what order.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// One stream of xoshiro256++.
#[derive(Clone, Debug)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// The stream that `labels` name, among those of a seed.
    pub fn new(seed: u64, labels: &[u64]) -> Self {
        let mix = |value| SplitMix64::seed_from_u64(value).next_u64();
        let mut source =
            SplitMix64::seed_from_u64(labels.iter().fold(mix(seed), |key, label| mix(key ^ label)));
        let state = [(); 4].map(|()| source.next_u64().to_le_bytes());
        Self(Xoshiro256PlusPlus::from_seed(std::array::from_fn(|i| state[i / 8][i % 8])))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `0..bound`, with a bias of at most `bound` / 2^64.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// Uniform among the numbers from 1 to 2^`bits` - 1.
    pub fn nonzero(&mut self, bits: u32) -> u16 {
        1 + self.below((1 << bits) - 1) as u16
    }

    /// Uniform in (0, 1].
    pub fn unit(&mut self) -> f64 {
        ((self.word() >> 11) + 1) as f64 / (1u64 << 53) as f64
    }

    /// Uses whole words: to continue a fill, keep its length a multiple of 8.
    pub fn fill(&mut self, bytes: &mut [u8]) {
        let (words, rest) = bytes.as_chunks_mut();
        words.iter_mut().for_each(|word| *word = self.word().to_le_bytes());
        if !rest.is_empty() {
            rest.copy_from_slice(&self.word().to_le_bytes()[..rest.len()]);
        }
    }
}

/// Random bytes that do not depend on how many are asked for at a time.
#[derive(Debug)]
pub struct Bytes {
    stream: Stream,
    spare: std::array::IntoIter<u8, 8>,
}

impl Bytes {
    pub fn new(stream: Stream) -> Self {
        Self { stream, spare: Default::default() }
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        let (head, rest) = bytes.split_at_mut(self.spare.len().min(bytes.len()));
        head.iter_mut().zip(&mut self.spare).for_each(|(byte, spare)| *byte = spare);
        let (words, tail) = rest.split_at_mut(rest.len() / 8 * 8);
        self.stream.fill(words);
        if !tail.is_empty() {
            self.spare = self.stream.word().to_le_bytes().into_iter();
            tail.iter_mut().zip(&mut self.spare).for_each(|(byte, spare)| *byte = spare);
        }
    }
}

/// The number of misses before a hit, in independent tries.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    /// 1 / ln(1 - rate)
    scale: f64,
}

impl Gap {
    pub fn new(rate: f64) -> Self {
        Self { scale: 1.0 / libm::log1p(-rate) }
    }

    /// `u64::MAX` stands for never.
    pub fn draw(self, stream: &mut Stream) -> u64 {
        let gap = libm::log(stream.unit()) * self.scale;
        if self.scale.is_finite() { gap as u64 } else { u64::MAX }
    }
}

/// The places of independent hits, in order.
#[derive(Debug)]
pub struct Hits {
    gap: Gap,
    next: u64,
}

impl Hits {
    pub fn new(rate: f64, stream: &mut Stream) -> Self {
        let gap = Gap::new(rate);
        Self { gap, next: gap.draw(stream) }
    }

    pub fn next_before(&mut self, end: u64, stream: &mut Stream) -> Option<u64> {
        let hit = self.next;
        (hit < end).then(|| {
            self.next = (hit + 1).saturating_add(self.gap.draw(stream));
            hit
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(rate: f64, tries: u64) -> usize {
        let mut stream = Stream::new(1, &[]);
        let mut hits = Hits::new(rate, &mut stream);
        std::iter::from_fn(|| hits.next_before(tries, &mut stream)).count()
    }

    #[test]
    fn hits_have_their_rate() {
        assert_eq!([0.0, -0.0, 5e-324, 1e-300].map(|rate| count(rate, u64::MAX)), [0; 4]);
        assert_eq!(count(1.0, 1000), 1000);
        for (rate, tries) in [(0.9, 100_000), (0.5, 100_000), (1e-3, 1 << 26), (1e-13, 1 << 58)] {
            let mean = rate * tries as f64;
            let spread = 4.5 * (mean * (1.0 - rate)).sqrt();
            assert!((count(rate, tries) as f64 - mean).abs() < spread, "{rate}");
        }
    }

    #[test]
    fn nonzero_covers_its_range() {
        let mut stream = Stream::new(2, &[]);
        let mut seen = [0; 8];
        (0..7000).for_each(|_| seen[usize::from(stream.nonzero(3))] += 1);
        assert!(seen[0] == 0 && seen[1..].iter().all(|n| (850..1150).contains(n)), "{seen:?}");
    }
}
