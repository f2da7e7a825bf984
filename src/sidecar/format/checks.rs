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

/// The CRC-32 of some bytes and so many zeros after them, from that of the bytes, in O(log zeros).
pub(crate) fn crc_with_zeros(crc: u32, zeros: u64) -> u32 {
    // To combine is to multiply by a power of x, and the register is the complement of the CRC.
    let mut register = crc32fast::Hasher::new_with_initial(!crc);
    register.combine(&crc32fast::Hasher::new_with_initial_len(0, zeros));
    !register.finalize()
}

/// Moves the CRC-32 of a sector along by one byte.
pub(crate) struct Roller {
    /// What a byte adds to the CRC as it enters, and as it leaves.
    entering: [u32; 256],
    leaving: [u32; 256],
}

impl Roller {
    pub fn new(window_len: u64) -> Self {
        // A CRC is linear, apart from the CRC of as many zeros.
        let table = |after: u64| {
            let crc = |byte: u8| crc_with_zeros(crc32fast::hash(&[byte]), after);
            std::array::from_fn(|byte| crc(byte as u8) ^ crc(0))
        };
        let mut roller = Self { entering: table(0), leaving: table(window_len) };
        let blank = crc_with_zeros(0, window_len);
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
