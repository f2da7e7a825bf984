//! A sector's check, and the CRC that rolls along a file to find the sector.

use twox_hash::XxHash3_128;

pub(crate) const CHECK_LEN: usize = 8;

/// A CRC-32, which can roll, and 32 bits of a hash, which catch what the CRC is blind to.
pub(crate) type Check = [u8; CHECK_LEN];

pub(crate) fn check(sector: &[u8]) -> Check {
    let hash = XxHash3_128::oneshot(sector) as u32;
    (u64::from(hash) << 32 | u64::from(crc32fast::hash(sector))).to_le_bytes()
}

pub(crate) fn crc_of(check: Check) -> u32 {
    u64::from_le_bytes(check) as u32
}

/// Moves the CRC-32 of a sector along by one byte.
pub(crate) struct Roller {
    /// What a byte adds to the CRC as it enters, and as it leaves.
    entering: [u32; 256],
    leaving: [u32; 256],
}

impl Roller {
    pub fn new(sector_len: usize) -> Self {
        // A CRC is linear, apart from the CRC of as many zeros.
        let table = |len: usize| {
            let mut bytes = vec![0; len];
            let blank = crc32fast::hash(&bytes);
            std::array::from_fn(|byte| {
                bytes[0] = byte as u8;
                crc32fast::hash(&bytes) ^ blank
            })
        };
        let mut roller = Self { entering: table(1), leaving: table(sector_len + 1) };
        let blank = crc32fast::hash(&vec![0; sector_len]);
        let drift = roller.roll(blank, 0, 0) ^ blank;
        roller.leaving.iter_mut().for_each(|term| *term ^= drift);
        roller
    }

    #[inline]
    pub fn roll(&self, crc: u32, leaving: u8, entering: u8) -> u32 {
        let rest = crc >> 8 ^ self.leaving[usize::from(leaving)];
        self.entering[usize::from(crc as u8 ^ entering)] ^ rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rolled_crc_is_the_crc() {
        let bytes: Vec<u8> = (0..900u32).map(|i| (i * i / 3) as u8).collect();
        let roller = Roller::new(64);
        let mut crc = crc32fast::hash(&bytes[..64]);
        for window in bytes.windows(65) {
            crc = roller.roll(crc, window[0], window[64]);
            assert_eq!(crc, crc_of(check(&window[1..])));
        }
    }
}
