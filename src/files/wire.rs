//! Numbers and byte strings in stored records.

use super::{Digest, Time};

/// Appends a number as unsigned LEB128.
pub fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// Appends `n` as the number `2n`, or `-2n - 1` if it is negative.
pub fn put_signed(bytes: &mut Vec<u8>, number: i64) {
    put_number(bytes, (number << 1 ^ number >> 63) as u64);
}

/// Appends a length, and that many bytes.
pub fn put_bytes(bytes: &mut Vec<u8>, text: &[u8]) {
    put_number(bytes, text.len() as u64);
    bytes.extend_from_slice(text);
}

/// Appends the seconds, signed, and the nanoseconds.
pub fn put_time(bytes: &mut Vec<u8>, time: Time) {
    put_signed(bytes, time.seconds());
    put_number(bytes, time.subsec_nanos().into());
}

/// Appends the length, and the 16 bytes of the hash.
pub fn put_digest(bytes: &mut Vec<u8>, digest: Digest) {
    put_number(bytes, digest.len);
    bytes.extend(digest.hash.to_le_bytes());
}

/// What is left to read. Each method undoes its `put_` function, and gives `None` for bad input.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    /// A number of at most 10 bytes that is at most `most`.
    pub fn number(&mut self, most: u64) -> Option<u64> {
        let last = self.0.iter().take(10).position(|&byte| byte < 0x80)?;
        let digits = self.take(last + 1)?.iter().rev();
        let number = digits.fold(0, |number, &byte| number << 7 | u128::from(byte & 0x7f));
        u64::try_from(number).ok().filter(|&number| number <= most)
    }

    pub fn signed(&mut self) -> Option<i64> {
        self.number(u64::MAX).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    pub fn bytes(&mut self, longest: usize) -> Option<&'a [u8]> {
        let len = self.number(longest as u64)?;
        self.take(len as usize)
    }

    pub fn time(&mut self) -> Option<Time> {
        let seconds = self.signed()?;
        Some(Time::from_parts(seconds, self.number(999_999_999)? as u32))
    }

    pub fn digest(&mut self, longest: u64) -> Option<Digest> {
        Some(Digest { len: self.number(longest)?, hash: u128::from_le_bytes(self.array()?) })
    }
}
