//! Linear maps of bytes, in the form that each backend wants.

/// `N` maps of bytes that are linear over GF(2).
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Maps<const N: usize> {
    /// The images of the low nibbles, and of the high ones.
    pub(super) nibbles: [[[u8; 16]; 2]; N],
    /// Byte 7 - i selects the input bits that make output bit i, as GFNI wants it.
    pub(super) matrices: [u64; N],
}

impl<const N: usize> Maps<N> {
    /// `image(index, byte)` is asked only about bytes of one bit.
    pub fn new(image: impl Fn(usize, u8) -> u8) -> Self {
        let mut maps = Self { nibbles: [[[0; 16]; 2]; N], matrices: [0; N] };
        for (index, (nibbles, matrix)) in
            maps.nibbles.iter_mut().zip(&mut maps.matrices).enumerate()
        {
            for bit in 0..8 {
                let column = image(index, 1 << bit);
                let table = &mut nibbles[bit / 4];
                let known = 1 << (bit % 4);
                (0..known).for_each(|i| table[known + i] = table[i] ^ column);
                (0..8).for_each(|row| {
                    *matrix |= u64::from(column >> row & 1) << (8 * (7 - row) + bit)
                });
            }
        }
        maps
    }

    /// The image of one byte.
    #[inline]
    pub fn image(&self, index: usize, byte: u8) -> u8 {
        let [low, high] = &self.nibbles[index];
        low[usize::from(byte & 15)] ^ high[usize::from(byte >> 4)]
    }
}
