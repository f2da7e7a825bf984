//! Lenstra's elliptic curve method, on Montgomery curves with Suyama's parameters.
//!
//! A curve finds the prime p if the order of its point modulo p is a product of prime powers up to
//! a bound B1 (stage 1) and at most one more prime up to B2 (stage 2). The curves come in a fixed
//! order, so whether a number is factored does not depend on chance.

use alloc::vec::Vec;

use num_integer::Integer;
use num_traits::One;

use super::montgomery::{Montgomery, Residue, from_words};
use super::{gcd, inverse_mod};
use crate::{BigInt, BigUint};

/// B1 and a number of curves, to find factors of about 11, 15, 20 and 25 digits.
const SCHEDULE: [(usize, usize); 4] = [(400, 8), (2_000, 25), (11_000, 90), (50_000, 600)];
const B2_PER_B1: usize = 80;

/// The distance between giant steps of stage 2. It has few numbers prime to it, and is below 2 B1.
const STRIDE: usize = 2 * 3 * 5 * 7 * 3;

/// Products that a curve takes for each unit of B1, in both stages.
const PRODUCTS_PER_B1: u64 = 27;

/// A proper divisor of an odd composite, unless `budget` products of words do not find one.
pub(super) fn find_divisor(n: &BigUint, budget: u64) -> Option<BigUint> {
    match n.bits() / 64 + 1 {
        ..=2 => search::<2>(n, budget),
        3 => search::<3>(n, budget),
        4 => search::<4>(n, budget),
        5..=6 => search::<6>(n, budget),
        7..=9 => search::<9>(n, budget),
        10..=17 => search::<17>(n, budget),
        18..=33 => search::<33>(n, budget),
        34..=65 => search::<65>(n, budget),
        _ => None,
    }
}

fn search<const N: usize>(n: &BigUint, mut budget: u64) -> Option<BigUint> {
    let ring = Montgomery::<N>::new(n);
    let modulus = BigInt::from(n.clone());
    let proper_divisor = |multiple: BigInt| {
        Some(gcd(&multiple, &modulus).into_parts().1).filter(|d| !d.is_one() && d != n)
    };
    let mut sigmas = 6u64..;
    for (b1, curves) in SCHEDULE {
        let sieve = Sieve::new(b1 * B2_PER_B1 + 2 * STRIDE);
        let multiplier = sieve.prime_powers_up_to(b1);
        for sigma in sigmas.by_ref().take(curves) {
            budget = budget.checked_sub(b1 as u64 * PRODUCTS_PER_B1 * 2 * (N * N) as u64)?;
            let found = match suyama(sigma, &modulus) {
                Err(not_a_unit) => proper_divisor(not_a_unit),
                Ok(parameters) => {
                    let [a24, x, z] = parameters.map(|value| ring.residue(value.magnitude()));
                    let curve = Curve { ring: &ring, a24 };
                    let [point, _] = curve.ladder(&Point { x, z }, &multiplier);
                    proper_divisor(from_words(&point.z).into()).or_else(|| {
                        proper_divisor(from_words(&curve.stage_two(&point, b1, &sieve)).into())
                    })
                }
            };
            if found.is_some() {
                return found;
            }
        }
    }
    None
}

/// (A + 2) / 4 and a point (x : z), for a curve whose order is a multiple of 12; or else the
/// denominator that has no inverse.
fn suyama(sigma: u64, modulus: &BigInt) -> Result<[BigInt; 3], BigInt> {
    let u = BigInt::from(sigma * sigma - 5);
    let v = BigInt::from(4 * sigma);
    let denominator = u.pow(3) * &v * 16u8;
    let inverse = inverse_mod(&denominator, modulus).ok_or(denominator)?;
    let a24 = (&v - &u).pow(3) * (&u * 3u8 + &v) * inverse;
    Ok([a24.mod_floor(modulus), u.pow(3), v.pow(3)])
}

/// Eratosthenes' sieve: whether each odd number is prime.
struct Sieve(Vec<bool>);

impl Sieve {
    fn new(end: usize) -> Self {
        let mut odd = vec![true; end / 2 + 1];
        odd[0] = false;
        for n in (3..=end.isqrt()).step_by(2) {
            if odd[n / 2] {
                odd[n * n / 2..].iter_mut().step_by(n).for_each(|is_prime| *is_prime = false);
            }
        }
        Self(odd)
    }

    fn is_prime(&self, n: usize) -> bool {
        n == 2 || (n % 2 == 1 && self.0[n / 2])
    }

    /// The lcm of the numbers up to `bound`.
    fn prime_powers_up_to(&self, bound: usize) -> BigUint {
        let primes = (2..=bound).filter(|&n| self.is_prime(n));
        primes.map(|prime| prime.pow(bound.ilog(prime))).product()
    }
}

/// A point up to its sign, which is all that Montgomery's formulas need.
#[derive(Clone, Copy)]
struct Point<const N: usize> {
    x: Residue<N>,
    z: Residue<N>,
}

/// B y^2 = x^3 + A x^2 + x.
struct Curve<'a, const N: usize> {
    ring: &'a Montgomery<N>,
    /// (A + 2) / 4.
    a24: Residue<N>,
}

impl<const N: usize> Curve<'_, N> {
    fn square(&self, a: Residue<N>) -> Residue<N> {
        self.ring.mul(&a, &a)
    }

    fn double(&self, p: &Point<N>) -> Point<N> {
        let ring = self.ring;
        let plus = self.square(ring.add(&p.x, &p.z));
        let minus = self.square(ring.sub(&p.x, &p.z));
        let gap = ring.sub(&plus, &minus);
        let z = ring.mul(&gap, &ring.add(&minus, &ring.mul(&self.a24, &gap)));
        Point { x: ring.mul(&plus, &minus), z }
    }

    /// P + Q, given P - Q.
    fn add(&self, p: &Point<N>, q: &Point<N>, difference: &Point<N>) -> Point<N> {
        let ring = self.ring;
        let u = ring.mul(&ring.sub(&p.x, &p.z), &ring.add(&q.x, &q.z));
        let v = ring.mul(&ring.add(&p.x, &p.z), &ring.sub(&q.x, &q.z));
        Point {
            x: ring.mul(&difference.z, &self.square(ring.add(&u, &v))),
            z: ring.mul(&difference.x, &self.square(ring.sub(&u, &v))),
        }
    }

    /// k P and (k + 1) P, for a positive k.
    fn ladder(&self, p: &Point<N>, k: &BigUint) -> [Point<N>; 2] {
        (0..k.bits() - 1).rev().fold([*p, self.double(p)], |[low, high], bit| {
            let sum = self.add(&low, &high, p);
            if k.bit(bit) { [sum, self.double(&high)] } else { [self.double(&low), sum] }
        })
    }

    /// A multiple of each prime of n modulo which the order of P is a prime from B1 to B2. Such an
    /// order is g STRIDE ± b, and then g STRIDE P and b P have the same x / z.
    fn stage_two(&self, p: &Point<N>, b1: usize, sieve: &Sieve) -> Residue<N> {
        let ring = self.ring;
        let twice = self.double(p);
        let mut babies = Vec::new();
        // -P and P, and then each next pair of odd multiples.
        let mut odd = [*p; 2];
        for b in (1..STRIDE / 2).step_by(2) {
            if b.gcd(&STRIDE) == 1 {
                babies.push((b, odd[1], ring.mul(&odd[1].x, &odd[1].z)));
            }
            odd = [odd[1], self.add(&odd[1], &twice, &odd[0])];
        }
        let [step, _] = self.ladder(p, &STRIDE.into());
        let first = (b1 / STRIDE).max(1);
        let mut giants = self.ladder(&step, &first.into());
        let mut product = p.z;
        for centre in (first * STRIDE..b1 * B2_PER_B1 + STRIDE).step_by(STRIDE) {
            let giant = giants[0];
            let giant_xz = ring.mul(&giant.x, &giant.z);
            for (b, baby, baby_xz) in &babies {
                if sieve.is_prime(centre - b) || sieve.is_prime(centre + b) {
                    // X z - x Z = (X - x)(Z + z) - X Z + x z.
                    let cross =
                        ring.mul(&ring.sub(&giant.x, &baby.x), &ring.add(&giant.z, &baby.z));
                    product = ring.mul(&product, &ring.add(&ring.sub(&cross, &giant_xz), baby_xz));
                }
            }
            giants = [giants[1], self.add(&giants[1], &step, &giant)];
        }
        product
    }
}
