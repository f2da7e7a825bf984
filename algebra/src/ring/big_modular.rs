//! The integers modulo a number of any size.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use num_traits::Zero;
use once_cell::race::OnceBox;
use rand::Rng;

use super::{Domain, Field, FiniteField, Integers, Ring, convolution, residue};
use crate::number::{from_words, inverse_mod, is_prime, mul_add, random_below};
use crate::transform::multi_prime::Method;
use crate::transform::ntt::Ntt;
use crate::transform::residues::{self, Residues};
use crate::{BigInt, BigUint, Error, Result};

/// The shortest factors that transforms multiply faster than dot products do.
const NTT_CUTOFF: usize = 24;

/// The longest numbers, in words, whose dot product is quicker in place than by the big-integer crate.
const IN_PLACE_WORDS: usize = 24;

/// Z/n for any n of at least 2. Elements are the residues from 0 to n - 1.
pub type BigIntegersMod = BigModular<false>;

/// GF(p) for any prime. Elements are the residues from 0 to p - 1.
pub type BigPrimeField = BigModular<true>;

/// The type behind [`BigIntegersMod`] and [`BigPrimeField`].
#[derive(Clone)]
pub struct BigModular<const PRIME: bool>(Arc<Shared>);

struct Shared {
    n: BigUint,
    /// Prepared at the first long product.
    residues: OnceBox<Residues>,
}

impl<const PRIME: bool> PartialEq for BigModular<PRIME> {
    fn eq(&self, other: &Self) -> bool {
        self.0.n == other.0.n
    }
}

impl<const PRIME: bool> Eq for BigModular<PRIME> {}

impl<const PRIME: bool> core::fmt::Debug for BigModular<PRIME> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("BigModular").field(&self.0.n).finish()
    }
}

/// The dot product over Z.
fn exact_dot(a: &[BigUint], b: &[BigUint]) -> BigUint {
    let mut sum = [0; 2 * IN_PLACE_WORDS + 1];
    let mut words = [0; IN_PLACE_WORDS];
    let mut long_terms = BigUint::ZERO;
    for (a, b) in a.iter().zip(b) {
        let len = b.iter_u64_digits().len();
        if len.max(a.iter_u64_digits().len()) > IN_PLACE_WORDS {
            long_terms += a * b;
            continue;
        }
        words.iter_mut().zip(b.iter_u64_digits()).for_each(|(word, digit)| *word = digit);
        for (i, factor) in a.iter_u64_digits().enumerate() {
            let mut carry = 0;
            for (sum, &word) in sum[i..].iter_mut().zip(&words[..len]) {
                (*sum, carry) = mul_add(factor, word, *sum, carry);
            }
            for sum in &mut sum[i + len..] {
                let overflowed;
                (*sum, overflowed) = sum.overflowing_add(carry);
                if !overflowed {
                    break;
                }
                carry = 1;
            }
        }
    }
    let len = sum.iter().rposition(|&word| word != 0).map_or(0, |top| top + 1);
    from_words(&sum[..len]) + long_terms
}

impl<const PRIME: bool> BigModular<PRIME> {
    /// The ring of this modulus, which must be at least 2, and pass [`is_prime`] for a field.
    pub fn new(modulus: BigUint) -> Result<Self> {
        if PRIME && !is_prime(&modulus) {
            return Err(Error::NotPrime);
        }
        if modulus.bits() < 2 {
            return Err(Error::Invalid("the modulus must be at least 2"));
        }
        Ok(Self(Arc::new(Shared { n: modulus, residues: OnceBox::new() })))
    }

    /// n.
    pub fn modulus(&self) -> &BigUint {
        &self.0.n
    }

    /// A product by transforms, if the factors are long enough and the modulus is short enough.
    fn by_transform(
        &self,
        method: Method<1>,
        factors @ [a, b]: [&[BigUint]; 2],
        len: usize,
    ) -> Option<Vec<BigUint>> {
        let Shared { n, residues } = &*self.0;
        let applies = a.len().min(b.len()) >= NTT_CUTOFF
            && n.bits() <= residues::MAX_BITS
            && a.iter().chain(b).all(|c| c < n);
        let residues = applies.then(|| residues.get_or_init(|| Box::new(Residues::new(n))))?;
        Some(residues.product(n, method, factors, len))
    }
}

impl<const PRIME: bool> Ring for BigModular<PRIME> {
    type Elem = BigUint;
    const GROWS: bool = false;

    fn zero(&self) -> BigUint {
        BigUint::ZERO
    }
    fn one(&self) -> BigUint {
        1u8.into()
    }
    fn add(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let sum = a + b;
        if sum >= self.0.n { sum - &self.0.n } else { sum }
    }
    fn sub(&self, a: &BigUint, b: &BigUint) -> BigUint {
        if a >= b { a - b } else { a + &self.0.n - b }
    }
    fn mul(&self, a: &BigUint, b: &BigUint) -> BigUint {
        a * b % &self.0.n
    }
    fn inv(&self, a: &BigUint) -> Option<BigUint> {
        Some(inverse_mod(&a.clone().into(), &self.0.n.clone().into())?.into_parts().1)
    }
    fn integer(&self, n: &BigInt) -> BigUint {
        residue(n, &self.0.n)
    }
    fn characteristic(&self) -> BigUint {
        self.0.n.clone()
    }
    fn random(&self, rng: &mut dyn Rng) -> BigUint {
        random_below(&self.0.n, rng)
    }
    fn format(&self, a: &BigUint) -> String {
        a.to_string()
    }
    fn canonical(&self, a: BigUint) -> BigUint {
        if a < self.0.n { a } else { a % &self.0.n }
    }
    fn pow_big(&self, a: &BigUint, exponent: &BigUint) -> BigUint {
        a.modpow(exponent, &self.0.n)
    }

    fn add_scaled(&self, sums: &mut [BigUint], factor: &BigUint, terms: &[BigUint]) {
        if !factor.is_zero() {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum = self.canonical(factor * term + &*sum);
            }
        }
    }

    fn dot(&self, a: &[BigUint], b: &[BigUint]) -> BigUint {
        self.canonical(exact_dot(a, b))
    }

    fn convolve(&self, a: &[BigUint], b: &[BigUint]) -> Vec<BigUint> {
        if a.is_empty() || b.is_empty() {
            return Vec::new();
        }
        let len = a.len() + b.len() - 1;
        if a.len().min(b.len()) < NTT_CUTOFF && self.0.n.bits() <= residues::MAX_BITS {
            return convolution::by_dots(self, a, b, 0..len);
        }
        self.by_transform(Ntt::products, [a, b], len).unwrap_or_else(|| {
            let [a, b] = [a, b].map(|side| Vec::from_iter(side.iter().cloned().map(BigInt::from)));
            Integers.convolve(&a, &b).iter().map(|c| self.integer(c)).collect()
        })
    }

    fn convolve_cyclic(&self, a: &[BigUint], b: &[BigUint], len: usize) -> Vec<BigUint> {
        let wraps = len < a.len() + b.len() && len.next_power_of_two() + 1 < a.len() + b.len();
        let fast = wraps.then(|| self.by_transform(Ntt::cyclic, [a, b], len)).flatten();
        fast.unwrap_or_else(|| self.convolve(a, b))
    }
}

impl Domain for BigPrimeField {}
impl Field for BigPrimeField {}

impl FiniteField for BigPrimeField {
    fn order(&self) -> BigUint {
        self.characteristic()
    }
}
