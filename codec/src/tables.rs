//! The constants that the kernels need for a field, all computed through the algebra crate.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, Poly, Ring};

use super::Error;
use crate::simd::Maps;

/// x^8 + x^4 + x^3 + x + 1, the one polynomial that GFNI multiplies by.
const AES_POLYNOMIAL: [i64; 9] = [1, 1, 0, 1, 1, 0, 0, 0, 1];

/// w^2 + w + this is irreducible over the AES field, and makes GF(2^16) of it.
pub(crate) const TOWER_CONSTANT: u8 = 0x20;

/// Adds to the symbol at an index of some bytes.
#[inline(always)]
pub(crate) fn add_to_symbol(bytes: &mut [u8], symbol_len: usize, index: usize, value: u16) {
    bytes[index * symbol_len] ^= value as u8;
    if symbol_len == 2 {
        bytes[2 * index + 1] ^= (value >> 8) as u8;
    }
}

/// The ring in which a backend multiplies vectors by vectors. It holds the field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WorkingRing {
    /// The AES field, or GF(2^16) built on it. Only for fields of 8 or 16 bits.
    Aes,
    /// The polynomials over GF(2) modulo [`Tables::working_modulus`].
    Polynomials,
}

/// A field, and the constants of its transforms and products.
#[derive(Clone)]
pub(crate) struct Tables {
    pub field: BinaryField,
    /// s_l is the polynomial that vanishes on 0..2^l, scaled so that s_l(2^l) = 1. For a block of
    /// 2^(l+1) points that starts at r, entry r + 2^l is s_l(r).
    pub twiddles: Vec<u16>,
    /// For each l, the coefficients of X, X^2, X^4, ... X^(2^l) in s_l.
    pub vanishing: Vec<Vec<u16>>,
    /// The product by a constant, by bytes: see [`Self::product_index`].
    pub products: Vec<Maps<256>>,
}

impl Tables {
    /// The tables of a field with an irreducible polynomial, by default the standard one.
    pub fn get(degree: u32, polynomial: Option<u32>) -> Result<Arc<Self>, Error> {
        let standard = BinaryField::standard_modulus(degree).ok().filter(|_| degree >= 2);
        let standard = standard.ok_or(Error::Degree(degree))?;
        let polynomial = polynomial.unwrap_or(standard);
        cached(degree, polynomial, || {
            let field = BinaryField::new(degree, polynomial).ok();
            let field = field.ok_or(Error::NotPrimitive { polynomial, degree, standard })?;
            Ok(Arc::new(Self::new(field)))
        })
    }

    fn new(field: BinaryField) -> Self {
        let degree = field.degree() as usize;
        let mut tables = Self {
            // The smallest field is padded to one group of the Chien search.
            twiddles: vec![0; 1 << degree.max(3)],
            vanishing: vec![vec![1]],
            products: Vec::new(),
            field,
        };
        let field = tables.field.clone();
        for l in 1..degree {
            // s^2 + s vanishes where s is 0 or 1.
            let previous = &tables.vanishing[l - 1];
            let mut next: Vec<_> =
                [0].into_iter().chain(previous.iter().map(|c| field.mul(c, c))).collect();
            field.add_scaled(&mut next, &1, previous);
            tables.vanishing.push(next);
            let scale = tables.vanishing_at(l, 1 << l);
            tables.vanishing[l] =
                tables.vanishing[l].iter().map(|&c| tables.div(c, scale)).collect();
        }
        for l in 0..degree {
            for bit in l + 1..degree {
                let step = tables.vanishing_at(l, 1 << bit);
                for entry in (1 << l..1 << bit).step_by(2 << l) {
                    tables.twiddles[entry + (1 << bit)] = tables.twiddles[entry] ^ step;
                }
            }
        }
        let planes = tables.symbol_len();
        let element = |byte: usize, plane: usize| field.canonical((byte as u16) << (8 * plane));
        for index in 0..planes.pow(3) {
            let [of_constant, from, to] =
                [index / planes / planes, index / planes % planes, index % planes];
            let product = |constant, bit: u8| {
                field.mul(&element(constant, of_constant), &element(bit.into(), from))
            };
            tables
                .products
                .push(Maps::new(|constant, bit| product(constant, bit).to_le_bytes()[to]));
        }
        tables
    }

    /// Which of `products` has the share of one byte of the constant, and one of the symbol, in one
    /// byte of their product.
    #[inline(always)]
    pub const fn product_index(planes: usize, of_constant: usize, from: usize, to: usize) -> usize {
        (of_constant * planes + from) * planes + to
    }

    #[inline]
    pub fn symbol_len(&self) -> usize {
        self.field.degree().div_ceil(8) as usize
    }

    /// The number of elements.
    #[inline]
    pub fn order(&self) -> usize {
        self.field.period() + 1
    }

    /// s_l(x).
    pub fn vanishing_at(&self, l: usize, x: u16) -> u16 {
        let squares = core::iter::successors(Some(x), |x| Some(self.field.mul(x, x)));
        self.vanishing[l]
            .iter()
            .zip(squares)
            .fold(0, |sum, (c, power)| sum ^ self.field.mul(c, &power))
    }

    /// The derivative of s_l, which is a constant.
    pub fn vanishing_slope(&self, l: usize) -> u16 {
        self.vanishing[l][0]
    }

    /// Y_size on the group of `size` points at `first`, where it is constant. So the leading term of a
    /// polynomial of that degree can join its constant term. The field must have a second group.
    #[inline]
    pub fn leading_factor(&self, first: usize, size: usize) -> u16 {
        self.twiddles[first | size] ^ u16::from(first & size == 0)
    }

    /// a / b, for a b that is not zero.
    #[inline]
    pub fn div(&self, a: u16, b: u16) -> u16 {
        let log = |a: u16| usize::from(self.field.logs()[usize::from(a)]);
        if a == 0 { 0 } else { self.field.powers()[self.field.period() + log(a) - log(b)] }
    }

    /// The symbol at an index of some bytes.
    #[inline]
    pub fn symbol(&self, bytes: &[u8], index: usize) -> u16 {
        match self.symbol_len() {
            1 => bytes[index].into(),
            _ => u16::from_le_bytes(bytes.as_chunks().0[index]),
        }
    }

    /// Refuses a symbol with more bits than the field.
    pub fn check_symbols(&self, bytes: &[u8], first_position: usize) -> Result<(), Error> {
        let degree = self.field.degree();
        let all_bits = match degree {
            8 | 16 => 0,
            ..8 => bytes.iter().fold(0, |bits, byte| bits | byte).into(),
            _ => bytes.as_chunks().0.iter().fold(0, |bits, &pair| bits | u16::from_le_bytes(pair)),
        };
        let count =
            if u32::from(all_bits) >> degree == 0 { 0 } else { bytes.len() / self.symbol_len() };
        let symbols = (0..count).map(|index| (first_position + index, self.symbol(bytes, index)));
        let mut too_large = symbols.filter(|(_, value)| value >> degree != 0);
        too_large
            .next()
            .map_or(Ok(()), |(position, value)| Err(Error::Symbol { position, value, degree }))
    }

    /// The field element that each bit of the working ring stands for.
    fn working_basis(&self, ring: WorkingRing) -> Vec<u16> {
        let field = &self.field;
        let bits = 8 * self.symbol_len();
        if ring == WorkingRing::Polynomials {
            return (0..bits).map(|bit| field.canonical(1 << bit)).collect();
        }
        let root = |poly: Poly<BinaryField>, step: usize| {
            let mut candidates = field.powers().iter().step_by(step).copied();
            candidates
                .find(|x| poly.eval(x) == 0)
                .expect("the field holds its subfield's extensions")
        };
        let byte = root(Poly::from_ints(field, &AES_POLYNOMIAL), field.period() / 255);
        let mut basis: Vec<_> = (0..8).map(|bit| field.pow(&byte, bit)).collect();
        if bits == 16 {
            let w = root(Poly::new(field, [basis[TOWER_CONSTANT.ilog2() as usize], 1, 1]), 1);
            basis.extend(basis.clone().iter().map(|element| field.mul(element, &w)));
        }
        basis
    }

    /// The field's polynomial times the power of x that makes its degree 8 or 16, without that term.
    pub fn working_modulus(&self) -> u16 {
        let bits = 8 * self.symbol_len() as u32;
        ((self.field.modulus() << (bits - self.field.degree())) ^ (1 << bits)) as u16
    }

    /// The linear maps into the working ring and out of it, each as the images of single bits.
    ///
    /// The field sits in the ring as the elements whose spare low bits are zero. That is an
    /// embedding, since the ring is the product of the field and a part that those bits show.
    pub fn working_maps(&self, ring: WorkingRing) -> [Vec<u16>; 2] {
        let back = self.working_basis(ring);
        let spare = back.len() - self.field.degree() as usize;
        // Gauss-Jordan elimination on pairs of an element and its image inverts `back`.
        let mut pairs: Vec<_> = (spare..back.len()).map(|bit| (back[bit], 1u16 << bit)).collect();
        for bit in 0..pairs.len() {
            let pivot =
                (bit..pairs.len()).find(|&i| pairs[i].0 >> bit & 1 == 1).expect("it is a basis");
            pairs.swap(bit, pivot);
            let (element, image) = pairs[bit];
            let others = pairs
                .iter_mut()
                .enumerate()
                .filter(|(i, pair)| *i != bit && pair.0 >> bit & 1 == 1);
            others.for_each(|(_, pair)| *pair = (pair.0 ^ element, pair.1 ^ image));
        }
        let mut there: Vec<_> = pairs.into_iter().map(|(_, image)| image).collect();
        there.resize(back.len(), 0);
        [there, back]
    }
}

/// The tables of one of the last few fields asked for, or else those that `build` makes.
#[cfg(feature = "std")]
fn cached(
    degree: u32,
    polynomial: u32,
    build: impl FnOnce() -> Result<Arc<Tables>, Error>,
) -> Result<Arc<Tables>, Error> {
    use std::sync::{Mutex, PoisonError};

    const CACHED_FIELDS: usize = 8;
    static CACHE: Mutex<Vec<Arc<Tables>>> = Mutex::new(Vec::new());

    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    let is_wanted = |tables: &Arc<Tables>| {
        tables.field.degree() == degree && tables.field.modulus() == polynomial
    };
    let tables = match cache.iter().position(is_wanted) {
        Some(index) => cache.remove(index),
        None => build()?,
    };
    cache.insert(0, tables.clone());
    cache.truncate(CACHED_FIELDS);
    Ok(tables)
}

/// Without `std` there is no lock, and so no cache: only the clones of a code share their tables.
#[cfg(not(feature = "std"))]
fn cached(
    _degree: u32,
    _polynomial: u32,
    build: impl FnOnce() -> Result<Arc<Tables>, Error>,
) -> Result<Arc<Tables>, Error> {
    build()
}
