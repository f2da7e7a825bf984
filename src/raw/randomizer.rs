//! The pseudo-random sequences of CCSDS 131.0.

use std::sync::LazyLock;

/// A sequence that is XORed onto each block, from its start, so that the signal keeps changing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Randomizer {
    /// The 255-bit sequence of CCSDS, which begins `ff 48 0e c0 9a`.
    Ccsds,
    /// The 131,071-bit sequence of CCSDS, which begins `1c 71 b9 1b a9`.
    Ccsds17,
}

impl Randomizer {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Ccsds, Self::Ccsds17];

    /// XORs the sequence onto a block. Doing so again undoes it.
    pub fn apply(self, block: &mut [u8]) {
        static SHORT: LazyLock<Vec<u8>> = LazyLock::new(|| period(0xff, 8, &[1, 3, 5, 8]));
        static LONG: LazyLock<Vec<u8>> = LazyLock::new(|| period(0x1c71 << 1 | 1, 17, &[3, 17]));
        let sequence: &[u8] = match self {
            Self::Ccsds => &SHORT,
            Self::Ccsds17 => &LONG,
        };
        for chunk in block.chunks_mut(sequence.len()) {
            chunk.iter_mut().zip(sequence).for_each(|(byte, mask)| *byte ^= mask);
        }
    }
}

/// One period, in bytes, of the sequence that starts with the `degree` bits of `state` and in which
/// each later bit is the sum of those that came `delays` before it.
fn period(mut state: u32, degree: u32, delays: &[u32]) -> Vec<u8> {
    let mut next_bit = || {
        let oldest = state >> (degree - 1) & 1;
        let newest = delays.iter().fold(0, |sum, delay| sum ^ state >> (delay - 1)) & 1;
        state = state << 1 | newest;
        oldest as u8
    };
    (1..1u32 << degree).map(|_| (0..8).fold(0, |byte, _| byte << 1 | next_bit())).collect()
}

/// `ccsds` or `ccsds-17`.
impl std::fmt::Display for Randomizer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Ccsds => "ccsds",
            Self::Ccsds17 => "ccsds-17",
        })
    }
}

impl std::str::FromStr for Randomizer {
    type Err = super::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = text.trim().to_ascii_lowercase().replace('_', "-");
        let found = Self::ALL.iter().find(|randomizer| randomizer.to_string() == name);
        found.copied().ok_or_else(|| super::Error::UnknownRandomizer(text.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sequences_start_as_published_and_obey_their_recurrences() {
        for (randomizer, start, delays) in [
            (Randomizer::Ccsds, [0xff, 0x48, 0x0e, 0xc0, 0x9a], &[1, 3, 5, 8][..]),
            (Randomizer::Ccsds17, [0x1c, 0x71, 0xb9, 0x1b, 0xa9], &[3, 17]),
        ] {
            let mut bytes = vec![0; 131_100];
            randomizer.apply(&mut bytes);
            assert_eq!(bytes[..5], start);
            let bit = |i: usize| bytes[i / 8] >> (7 - i % 8) & 1;
            let obeys = |i| delays.iter().fold(bit(i), |sum, delay| sum ^ bit(i - delay)) == 0;
            assert!((17..8 * bytes.len()).all(obeys), "{randomizer}");
        }
    }
}
