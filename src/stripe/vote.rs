//! Recovers a header that is repeated, when no copy of it is whole.

/// Each bit as most of the `copies` have it. A tie gives 0.
pub(crate) fn majority<const N: usize>(copies: &[[u8; N]]) -> [u8; N] {
    std::array::from_fn(|place| {
        let votes = |bit: u8| copies.iter().filter(|copy| copy[place] & bit != 0).count();
        (0..8).map(|shift| 1 << shift).filter(|&bit| 2 * votes(bit) > copies.len()).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::majority;

    #[test]
    fn each_bit_is_decided_on_its_own() {
        assert_eq!(majority(&[[0b011, 0x80], [0b110, 0x81], [0b101, 0x02]]), [0b111, 0x80]);
        assert_eq!(majority(&[[0b01], [0b11]]), [0b01]);
        assert_eq!(majority::<2>(&[]), [0, 0]);
    }
}
