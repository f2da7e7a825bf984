//! GF(2^d), with its tables.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use rand::{Rng, RngExt};

use super::{Domain, Field, FiniteField, Log, Pair, Ring, convolution};
use crate::transform::additive::Additive;
use crate::transform::schoenhage;
use crate::{BigInt, BigUint, Error, Poly, Result, format};

/// A primitive polynomial of each degree from 1 to 16.
const STANDARD: [u32; 16] = [
    0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443,
    0x8003, 0x1100b,
];

/// The shortest factors that the additive FFT multiplies faster than Karatsuba does. Measured with
/// `cargo bench --bench cutoffs`.
const ADDITIVE_CUTOFF: usize = 100;

/// The shortest factors that Schönhage's method multiplies faster than Karatsuba over the additive
/// FFT does. Measured with `cargo bench --bench cutoffs` up to degree 12, and extrapolated above.
fn schoenhage_cutoff(degree: u32) -> usize {
    match degree {
        1 => 1 << 17,
        2..=10 => 1 << 14,
        _ => 1 << (degree + 5),
    }
}

/// The products by one factor that repay two tables of 256, which stay in the first-level cache.
const TABLES_CUTOFF: usize = 256;

/// As the half-gcd's general cutoff, but single steps are cheaper here. Measured with
/// `cargo bench --bench cutoffs`.
const HALF_GCD_CUTOFF: usize = 512;

/// GF(2^d) for d from 1 to 16. Bit i of an element is its coefficient of x^i.
///
/// ```
/// use zech_algebra::{BinaryField, Ring};
///
/// let field = BinaryField::new(4, 0b1_0011)?;
/// assert_eq!(field.mul(&8, &2), 3);
/// assert_eq!(field.zech(1).exponent(), Some(4)); // 1 + a = a^4
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone)]
pub struct BinaryField(Arc<Tables>);

struct Tables {
    degree: u32,
    modulus: u32,
    /// Two periods, so that a sum of two logarithms needs no reduction.
    powers: Vec<u16>,
    logs: Vec<u16>,
    zech: OnceBox<Vec<Log>>,
    additive: OnceBox<Additive>,
}

/// The remainder of one polynomial over GF(2) by another.
#[inline]
fn remainder(mut a: u32, modulus: u32) -> u32 {
    while let Some(shift) = modulus.leading_zeros().checked_sub(a.leading_zeros()) {
        a ^= modulus << shift;
    }
    a
}

impl BinaryField {
    /// GF(2)\[x\] modulo any irreducible polynomial of this degree, written as bits.
    pub fn new(degree: u32, modulus: u32) -> Result<Self> {
        Self::standard_modulus(degree)?;
        if modulus >> degree != 1 {
            return Err(Error::Invalid("the modulus must have the field's degree"));
        }
        if (2..2 << (degree / 2)).any(|divisor| remainder(modulus, divisor) == 0) {
            return Err(Error::Reducible);
        }
        let order = (1 << degree) - 1;
        let period = |generator: u32| {
            let bits = 0..=generator.ilog2();
            let times = |a: u32| bits.clone().fold(0, |p, i| p ^ ((generator >> i & 1) * (a << i)));
            let next =
                |&a: &u16| Some(remainder(times(a.into()), modulus) as u16).filter(|&a| a != 1);
            core::iter::successors(Some(1), next).collect::<Vec<u16>>()
        };
        let powers = (1..=order).map(period).find(|powers| powers.len() == order as usize);
        let powers = powers.expect("a finite field has a generator");
        let mut logs = vec![0; 1 << degree];
        (0..=u16::MAX).zip(&powers).for_each(|(log, &power)| logs[usize::from(power)] = log);
        let powers = powers.repeat(2);
        let zech = OnceBox::new();
        let additive = OnceBox::new();
        Ok(Self(Arc::new(Tables { degree, modulus, powers, logs, zech, additive })))
    }

    /// The field of [`standard_modulus`](Self::standard_modulus). Its tables are built only once.
    pub fn standard(degree: u32) -> Result<Self> {
        static FIELDS: [OnceBox<Result<BinaryField>>; 16] = [const { OnceBox::new() }; 16];
        let modulus = Self::standard_modulus(degree)?;
        FIELDS[degree as usize - 1].get_or_init(|| Box::new(Self::new(degree, modulus))).clone()
    }

    /// A primitive polynomial in common use: 0x11d for degree 8, and 0x1100b for 16.
    pub fn standard_modulus(degree: u32) -> Result<u32> {
        let modulus = STANDARD.get((degree as usize).wrapping_sub(1));
        modulus.copied().ok_or(Error::Invalid("the degree of a binary field is from 1 to 16"))
    }

    /// d.
    pub fn degree(&self) -> u32 {
        self.0.degree
    }

    /// The modulus, as bits.
    pub fn modulus(&self) -> u32 {
        self.0.modulus
    }

    /// The least element of order 2^d - 1: the base of the tables. It is x if the modulus is primitive.
    pub fn generator(&self) -> u16 {
        self.0.powers[1]
    }

    /// Whether x generates the field.
    pub fn is_primitive(&self) -> bool {
        self.generator() == self.canonical(2)
    }

    /// The power table: the generator to the powers 0 to 2 (2^d - 1) - 1, which is two periods.
    #[inline]
    pub fn powers(&self) -> &[u16] {
        &self.0.powers
    }

    /// The logarithm table, by element. The entry for zero means nothing.
    #[inline]
    pub fn logs(&self) -> &[u16] {
        &self.0.logs
    }

    /// The generator to any power.
    #[inline]
    pub fn power(&self, exponent: usize) -> u16 {
        self.0.powers[exponent % self.period()]
    }

    /// The logarithm to the base of the generator.
    pub fn log(&self, a: u16) -> Log {
        let a = self.canonical(a);
        if a == 0 { Log::OF_ZERO } else { Log(self.0.logs[usize::from(a)]) }
    }

    /// The element that has this logarithm.
    pub fn exp(&self, log: Log) -> u16 {
        log.exponent().map_or(0, |exponent| self.power(exponent.into()))
    }

    /// Zech's logarithm of k: that of 1 + g^k, for the generator g.
    pub fn zech(&self, k: usize) -> Log {
        self.zech_logs()[k % self.period()]
    }

    /// The table of [`zech`](Self::zech), for k below 2^d - 1.
    pub fn zech_logs(&self) -> &[Log] {
        let table = || (0..self.period()).map(|k| self.log(1 ^ self.power(k))).collect();
        self.0.zech.get_or_init(|| Box::new(table())).as_slice()
    }

    /// 2^d - 1, the order of the generator.
    #[inline]
    pub fn period(&self) -> usize {
        self.0.logs.len() - 1
    }

    /// The factor times each low byte, and times each high byte.
    fn byte_products(&self, factor: u16) -> [[u16; 256]; 2] {
        let mut tables = [[0; 256]; 2];
        let mut product = u32::from(factor);
        for table in &mut tables {
            for bit in 0..8 {
                let (known, next) = table.split_at_mut(1 << bit);
                next.iter_mut()
                    .zip(known)
                    .for_each(|(next, known)| *next = *known ^ product as u16);
                product = (product << 1) ^ ((product >> (self.0.degree - 1)) * self.0.modulus);
            }
        }
        tables
    }

    /// The product by Karatsuba and by transforms at points of this field.
    fn convolve_in_field(&self, a: &[u16], b: &[u16]) -> Vec<u16> {
        // A transform has at most as many points as the field, so Karatsuba cuts factors to size.
        let longest = self.period().div_ceil(2);
        if a.len().min(b.len()).min(longest) < ADDITIVE_CUTOFF {
            return convolution::karatsuba(self, a, b, convolution::KARATSUBA_CUTOFF);
        }
        convolution::karatsuba_over(self, a, b, &|a, b| {
            (a.len() + b.len() <= 2 * longest).then(|| self.additive().convolve(self, a, b))
        })
    }

    pub(crate) fn additive(&self) -> &Additive {
        self.0.additive.get_or_init(|| Box::new(Additive::new(self)))
    }
}

impl PartialEq for BinaryField {
    fn eq(&self, other: &Self) -> bool {
        self.0.modulus == other.0.modulus
    }
}

impl Eq for BinaryField {}

impl core::fmt::Debug for BinaryField {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "GF(2^{}) modulo {:#x}", self.0.degree, self.0.modulus)
    }
}

impl Ring for BinaryField {
    type Elem = u16;
    const GROWS: bool = false;

    #[inline]
    fn zero(&self) -> u16 {
        0
    }
    #[inline]
    fn one(&self) -> u16 {
        1
    }
    #[inline]
    fn add(&self, a: &u16, b: &u16) -> u16 {
        a ^ b
    }
    #[inline]
    fn sub(&self, a: &u16, b: &u16) -> u16 {
        a ^ b
    }
    #[inline]
    fn mul(&self, a: &u16, b: &u16) -> u16 {
        let log = |a: &u16| usize::from(self.0.logs[usize::from(*a)]);
        if *a == 0 || *b == 0 { 0 } else { self.0.powers[log(a) + log(b)] }
    }
    #[inline]
    fn inv(&self, a: &u16) -> Option<u16> {
        (*a != 0).then(|| self.0.powers[self.period() - usize::from(self.0.logs[usize::from(*a)])])
    }
    fn integer(&self, n: &BigInt) -> u16 {
        n.bit(0).into()
    }
    fn characteristic(&self) -> BigUint {
        2u8.into()
    }
    fn random(&self, rng: &mut dyn Rng) -> u16 {
        rng.random::<u16>() & self.period() as u16
    }
    /// A polynomial in `a`, the class of x.
    fn format(&self, a: &u16) -> String {
        let bits = (0..16).rev().filter(|bit| a >> bit & 1 == 1);
        format::sum(bits.map(|bit| ("1".into(), format::power("a", bit))))
    }
    #[inline]
    fn canonical(&self, a: u16) -> u16 {
        remainder(a.into(), self.0.modulus) as u16
    }
    fn int(&self, n: i64) -> u16 {
        (n & 1) as u16
    }
    fn pow(&self, a: &u16, exponent: u64) -> u16 {
        let reduced = (exponent % self.period() as u64) as usize;
        let power = |log: u16| self.power(usize::from(log) * reduced);
        self.log(*a).exponent().map_or((exponent == 0).into(), power)
    }

    #[inline]
    fn add_scaled(&self, sums: &mut [u16], factor: &u16, terms: &[u16]) {
        let len = sums.len();
        let pairs = sums.iter_mut().zip(terms);
        match *factor {
            0 => {}
            1 => pairs.for_each(|(sum, term)| *sum ^= term),
            _ if terms.len().min(len) >= TABLES_CUTOFF => {
                let [low, high] = self.byte_products(*factor);
                pairs.for_each(|(sum, &term)| {
                    *sum ^= low[usize::from(term & 255)] ^ high[usize::from(term >> 8)]
                });
            }
            _ => {
                let logs = self.logs();
                let products = &self.powers()[usize::from(logs[usize::from(*factor)])..];
                for (sum, &term) in pairs.filter(|(_, term)| **term != 0) {
                    *sum ^= products[usize::from(logs[usize::from(term)])];
                }
            }
        }
    }

    fn convolve(&self, a: &[u16], b: &[u16]) -> Vec<u16> {
        let cutoff = schoenhage_cutoff(self.degree());
        schoenhage::convolve_if_long(self, a, b, cutoff, &|a, b| self.convolve_in_field(a, b))
    }

    fn convolve_pairs(
        &self,
        rows: &[Pair<u16>],
        columns: &[Pair<u16>],
        len: usize,
    ) -> Vec<Vec<u16>> {
        let longest =
            |pairs: &[Pair<u16>]| pairs.as_flattened().iter().fold(0, |n, f| f.len().max(n));
        let m = longest(rows);
        let n = longest(columns);
        if 2 * m.min(n) < ADDITIVE_CUTOFF || m.max(n).max(len) > self.period() + 1 {
            return convolution::pairs(self, rows, columns, len);
        }
        self.additive().products(self, rows, columns, len)
    }
}

impl Domain for BinaryField {}

impl Field for BinaryField {
    fn poly_gcd(&self, a: &Poly<Self>, b: &Poly<Self>) -> Option<Poly<Self>> {
        a.gcd_fast(b, HALF_GCD_CUTOFF).ok()
    }
}

impl FiniteField for BinaryField {
    fn order(&self) -> BigUint {
        self.0.logs.len().into()
    }
}
