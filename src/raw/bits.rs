//! Strings of bits in bytes, most significant bit first.

/// Fills `to` with the bits of `from` that start at bit `start`. Zeros follow the end of `from`.
pub fn copy_from_bit(from: &[u8], start: usize, to: &mut [u8]) {
    let from = &from[(start / 8).min(from.len())..];
    let shift = start % 8;
    let len = to.len().min(from.len());
    to[len..].fill(0);
    if shift == 0 || len == 0 {
        return to[..len].copy_from_slice(&from[..len]);
    }
    for ((byte, high), low) in to.iter_mut().zip(from).zip(&from[1..]) {
        *byte = high << shift | low >> (8 - shift);
    }
    if len == from.len() {
        to[len - 1] = from[len - 1] << shift;
    }
}

/// The number in the `width` bits from bit `start`, for a width up to 16.
pub fn number_at(bytes: &[u8], start: usize, width: usize) -> u16 {
    let mut pair = [0; 2];
    copy_from_bit(bytes, start, &mut pair);
    u16::from_be_bytes(pair) >> (16 - width)
}

/// Fills `symbols` with the numbers of `width` bits that lie end to end in `packed`. Each takes a
/// byte, or two little-endian bytes if it is wider than 8 bits.
pub fn unpack(packed: &[u8], width: usize, symbols: &mut [u8]) {
    let mut bytes = packed.iter();
    let mut held = 0u32;
    let mut held_bits = 0;
    for symbol in symbols.chunks_mut(width.div_ceil(8)) {
        while held_bits < width {
            held = held << 8 | u32::from(*bytes.next().unwrap_or(&0));
            held_bits += 8;
        }
        held_bits -= width;
        let value = held >> held_bits & ((1 << width) - 1);
        symbol.iter_mut().zip(value.to_le_bytes()).for_each(|(to, from)| *to = from);
    }
}

/// A growing string of bits. The unused bits of the last byte are zero.
#[derive(Default)]
pub struct BitString {
    bytes: Vec<u8>,
    unused_bits: usize,
}

impl BitString {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// In bits.
    pub fn len(&self) -> usize {
        8 * self.bytes.len() - self.unused_bits
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.unused_bits = 0;
    }

    /// Drops all but an unfinished last byte.
    pub fn drop_whole_bytes(&mut self) {
        self.bytes.drain(..self.len() / 8);
    }

    /// Appends the low `width` bits of `value`, for a width up to 16.
    pub fn push(&mut self, value: u16, width: usize) {
        let aligned = u32::from(value) << (32 - width) >> (8 - self.unused_bits);
        let [first, rest @ ..] = aligned.to_be_bytes();
        if let Some(last) = self.bytes.last_mut() {
            *last |= first;
        }
        let added = width.saturating_sub(self.unused_bits).div_ceil(8);
        self.bytes.extend_from_slice(&rest[..added]);
        self.unused_bits = self.unused_bits + 8 * added - width;
    }

    /// Appends the first `len` bits of `bytes`.
    pub fn extend(&mut self, bytes: &[u8], len: usize) {
        let whole = &bytes[..len / 8];
        match self.unused_bits {
            0 => self.bytes.extend_from_slice(whole),
            _ => whole.iter().for_each(|&byte| self.push(byte.into(), 8)),
        }
        if let rest @ 1.. = len % 8 {
            self.push((bytes[len / 8] >> (8 - rest)).into(), rest);
        }
    }

    /// Appends symbols of `width` bits, given as [`unpack`] leaves them.
    pub fn extend_packed(&mut self, symbols: &[u8], width: usize) {
        match width {
            8 => self.extend(symbols, 8 * symbols.len()),
            ..8 => symbols.iter().for_each(|&symbol| self.push(symbol.into(), width)),
            _ => {
                let pairs = symbols.as_chunks().0.iter();
                pairs.for_each(|&pair| self.push(u16::from_le_bytes(pair), width));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_of_every_width_come_back_from_every_bit() {
        for width in 2..=16usize {
            let symbol = |i: u16| (i.wrapping_mul(40_503) >> (16 - width)).to_le_bytes();
            let symbols: Vec<_> =
                (1..20).flat_map(|i| symbol(i).into_iter().take(width.div_ceil(8))).collect();
            for start in 0..10 {
                let mut bits = BitString::default();
                bits.extend(&[0xff; 2], start);
                bits.extend_packed(&symbols, width);
                assert_eq!(bits.len(), start + 19 * width);
                let mut packed = vec![0xff; (19 * width).div_ceil(8)];
                copy_from_bit(bits.bytes(), start, &mut packed);
                let mut unpacked = vec![0; symbols.len()];
                unpack(&packed, width, &mut unpacked);
                assert_eq!(unpacked, symbols, "{width} bits from bit {start}");
            }
        }
    }

    #[test]
    fn the_most_significant_bit_comes_first() {
        let mut bits = BitString::default();
        bits.extend_packed(&[0x01, 0x02, 0xff, 0x00], 10);
        assert_eq!(bits.bytes(), [0b1000_0000, 0b0100_1111, 0b1111_0000]);
    }
}
