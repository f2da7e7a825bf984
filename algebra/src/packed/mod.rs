//! Polynomials and matrices over GF(2), with 64 coefficients in a word.
//!
//! The plain operations come here when the characteristic is 2 and every coefficient is 0 or 1.

mod factor;
mod matrix;
mod poly;

use alloc::vec::Vec;

pub(crate) use matrix::BitMatrix;
pub(crate) use poly::BitPoly;

use crate::Ring;

/// Element i is bit i % 64 of word i / 64. `None` if an element is neither 0 nor 1.
fn pack<R: Ring>(ring: &R, elements: &[R::Elem]) -> Option<Vec<u64>> {
    let [zero, one] = [ring.zero(), ring.one()];
    let word = |chunk: &[R::Elem]| {
        let mut word = 0;
        let mut are_bits = true;
        for (place, element) in chunk.iter().enumerate() {
            word |= u64::from(*element == one) << place;
            are_bits &= (*element == one) | (*element == zero);
        }
        are_bits.then_some(word)
    };
    elements.chunks(64).map(word).collect()
}

/// The first `len` bits as elements, with zeros past the last word.
fn unpack<R: Ring>(ring: &R, words: &[u64], len: usize) -> impl Iterator<Item = R::Elem> {
    let elements = [ring.zero(), ring.one()];
    (0..len).map(move |place| elements[usize::from(bit(words, place))].clone())
}

fn bit(words: &[u64], place: usize) -> bool {
    words.get(place / 64).is_some_and(|word| word >> (place % 64) & 1 == 1)
}

fn xor_into(sums: &mut [u64], terms: &[u64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum ^= term);
}

/// Whether 1 + 1 = 0, so that 0 and 1 form GF(2) inside the ring.
pub(crate) fn contains_gf2<R: Ring>(ring: &R) -> bool {
    ring.is_zero(&ring.add(&ring.one(), &ring.one()))
}
