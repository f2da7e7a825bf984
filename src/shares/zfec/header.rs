//! zfec's header: n - 1, k - 1, the padding and the share's index, each in as few bits as it can
//! need and the most significant first. Zeros fill it to 2, 3 or 4 bytes.

/// What the shares of one file have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub shares: usize,
    pub data: usize,
    /// The zeros that make the data's length a multiple of `data`.
    pub padding: usize,
}

/// The bits that a number below `count` takes.
fn bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

impl Shape {
    /// The shape and the index in a file that starts with these bytes, of which up to 4 are needed.
    pub fn parse(start: &[u8]) -> Option<(Self, usize)> {
        let mut rest = (0..4).fold(0, |all, at| all << 8 | u64::from(*start.get(at).unwrap_or(&0)));
        let mut take = |width: u32| {
            let field = (rest << width) >> 32;
            rest = (rest << width) & u64::from(u32::MAX);
            field as usize
        };
        let shares = take(8) + 1;
        let data = take(bits(shares)) + 1;
        let shape = Self { shares, data, padding: take(bits(data)) };
        let index = take(bits(shares));
        let is_valid = data <= shares && shape.padding < data && index < shares;
        (is_valid && start.starts_with(&shape.header(index))).then_some((shape, index))
    }

    pub fn header(&self, index: usize) -> Vec<u8> {
        let fields = [
            (self.shares - 1, 8),
            (self.data - 1, bits(self.shares)),
            (self.padding, bits(self.data)),
            (index, bits(self.shares)),
        ];
        let width: u32 = fields.iter().map(|field| field.1).sum();
        let all = fields.iter().fold(0, |all, &(field, width)| all << width | field as u32);
        (all << (32 - width)).to_be_bytes()[..width.div_ceil(8).max(2) as usize].to_vec()
    }

    pub fn header_len(&self) -> u64 {
        self.header(0).len() as u64
    }

    /// The length of the data, if the share files can be `len` bytes long.
    pub fn data_len(&self, len: u64) -> Option<u64> {
        let blocks = len.checked_sub(self.header_len())?;
        blocks.checked_mul(self.data as u64)?.checked_sub(self.padding as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::Shape;

    #[test]
    fn known_headers() {
        let known: [(_, &[u8]); 3] = [
            ([8, 3, 1, 5], &[0x07, 0x4d]),
            ([14, 10, 7, 13], &[0x0d, 0x97, 0xd0]),
            ([256, 200, 3, 255], &[0xff, 0xc7, 0x03, 0xff]),
        ];
        for ([shares, data, padding, index], bytes) in known {
            let shape = Shape { shares, data, padding };
            assert_eq!(shape.header(index), bytes);
            assert_eq!(Shape::parse(bytes), Some((shape, index)));
            assert_eq!(Shape::parse(&bytes[..bytes.len() - 1]), None);
        }
    }
}
