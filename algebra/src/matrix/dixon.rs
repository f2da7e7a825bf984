//! Linear systems over Q by Dixon's p-adic lifting: one elimination modulo a prime, and then O(n^2)
//! word operations for each further digit of the solution.

use alloc::vec::Vec;

use num_traits::{One, Signed, Zero};

use super::Plu;
use crate::number::{LIMB_BITS, LimbPlanes, remainder_within, symmetric};
use crate::{BigInt, Integers, Matrix, PrimeField, Ring};

/// The bits that reconstruction leaves unused, so that too few digits are noticed at once.
const SPARE_BITS: u64 = 32;

/// Vectors over Q, as integers over one positive denominator.
pub(super) struct Solutions {
    pub numerators: Vec<Vec<BigInt>>,
    pub denominator: BigInt,
}

/// The reduced echelon form over Q, without its zero rows and the unit vectors at its pivots.
pub(super) struct Echelon {
    pub pivots: Vec<usize>,
    /// The other columns.
    pub free: Vec<usize>,
    /// The entries of each free column: its coordinates in the pivot columns.
    pub columns: Solutions,
}

/// The fields whose elements are single limbs, largest first.
pub(super) fn limb_primes() -> impl Iterator<Item = PrimeField> {
    (0..1 << LIMB_BITS).rev().filter_map(|n| PrimeField::new(n).ok())
}

fn height<'a>(values: impl IntoIterator<Item = &'a BigInt>) -> u64 {
    values.into_iter().map(BigInt::bits).max().unwrap_or(0)
}

/// The number with these digits, the lowest first. `squares[k]` is the base to the power 2^k.
fn from_digits(digits: &[u64], squares: &[BigInt]) -> BigInt {
    if let [digit] = digits {
        return (*digit).into();
    }
    let level = (digits.len() - 1).ilog2() as usize;
    let (low, high) = digits.split_at(1 << level);
    from_digits(high, squares) * &squares[level] + from_digits(low, squares)
}

/// The fractions whose p-adic expansions start with `count` digits as given, if numerators and the
/// common denominator are both well below the square root of p^count.
fn reconstruct(digits: &[Vec<Vec<u64>>], prime: u64, count: u32) -> Option<Solutions> {
    let squares = core::iter::successors(Some(BigInt::from(prime)), |power| Some(power * power));
    let squares: Vec<_> = squares.take(count.ilog2() as usize + 1).collect();
    let modulus = squares[0].pow(count);
    let bound = BigInt::one() << ((modulus.bits() - SPARE_BITS) / 2);
    let mut found = Solutions { numerators: Vec::new(), denominator: BigInt::one() };
    for vector in digits {
        found.numerators.push(Vec::with_capacity(vector.len()));
        for entry in vector {
            // Most entries need no more denominator than those before them.
            let scaled = from_digits(entry, &squares) * &found.denominator;
            let mut numerator = symmetric(&scaled, &modulus);
            if numerator.magnitude() > bound.magnitude() {
                let [rest, cofactor] = remainder_within(&numerator, &modulus, &bound);
                let factor = cofactor.abs();
                found.denominator *= &factor;
                if found.denominator > bound {
                    return None;
                }
                found.numerators.iter_mut().flatten().for_each(|earlier| *earlier *= &factor);
                numerator = rest * cofactor.signum();
            }
            found.numerators.last_mut()?.push(numerator);
        }
    }
    Some(found)
}

impl Matrix<Integers> {
    /// The solution of A x = b for each target b, given the decomposition of A modulo one of the
    /// `limb_primes` at which it is invertible. It stops as soon as the digits suffice.
    pub(super) fn lift_solutions(
        &self,
        plu: &Plu<PrimeField>,
        targets: Vec<Vec<BigInt>>,
    ) -> Solutions {
        let field = plu.field();
        let prime = field.modulus();
        let rows: Vec<_> = (0..self.rows).map(|i| LimbPlanes::new(self.row(i))).collect();
        let row_bits = height(&self.entries) + u64::from((self.rows + 1).ilog2()) + 1;
        let target_bits = height(targets.iter().flatten());
        let mut digits = vec![vec![Vec::new(); self.rows]; targets.len()];
        // After k digits x, each residual is (b - A x) / p^k.
        let mut residuals = targets;
        let mut next_attempt = 1;
        for count in 1u32.. {
            for (residual, digits) in residuals.iter_mut().zip(&mut digits) {
                let image: Vec<_> = residual.iter().map(|entry| field.integer(entry)).collect();
                let digit = plu.solve(&image).expect("the matrix is invertible");
                let limbs = LimbPlanes::from_limbs(&digit);
                for (entry, row) in residual.iter_mut().zip(&rows) {
                    *entry -= row.dot(&limbs);
                    *entry /= prime;
                }
                digits.iter_mut().zip(digit).for_each(|(digits, digit)| digits.push(digit));
            }
            if count < next_attempt {
                continue;
            }
            next_attempt = count + count.div_ceil(6);
            if let Some(found) = reconstruct(&digits, prime, count) {
                // p^count divides A N - d b. If it also exceeds it, that is zero.
                let left_bits = row_bits + height(found.numerators.iter().flatten());
                let bits = left_bits.max(target_bits + found.denominator.bits());
                if bits + 2 < u64::from(count) * u64::from(LIMB_BITS) {
                    return found;
                }
            }
        }
        unreachable!("Cramer's rule bounds the digits")
    }

    /// The coordinates of some columns in the pivot columns of a decomposition modulo a prime.
    /// `None` if the prime hid some of the rank, so that they are no such combinations over Q.
    pub(super) fn coordinates(&self, plu: &Plu<PrimeField>, wanted: &[usize]) -> Option<Solutions> {
        let pivots = plu.pivots();
        let (pivot_rows, other_rows) = plu.row_order().split_at(pivots.len());
        let target = |&j: &usize| pivot_rows.iter().map(|&i| self[(i, j)].clone()).collect();
        let found = self
            .select(pivot_rows, pivots)
            .lift_solutions(&plu.of_pivot_minor(), wanted.iter().map(target).collect());
        let row = |&i: &usize| LimbPlanes::new(pivots.iter().map(|&j| &self[(i, j)]));
        let rows: Vec<_> = other_rows.iter().map(row).collect();
        let holds = |(&j, numerators): (&usize, &Vec<BigInt>)| {
            let planes = LimbPlanes::new(numerators);
            let mut others = other_rows.iter().zip(&rows);
            // In an echelon form, a column depends only on the pivots to its left.
            pivots.iter().zip(numerators).all(|(&pivot, n)| pivot < j || n.is_zero())
                && others.all(|(&i, row)| row.dot(&planes) == &self[(i, j)] * &found.denominator)
        };
        wanted.iter().zip(&found.numerators).all(holds).then_some(found)
    }

    /// The reduced echelon form over Q. It is verified, so an unlucky prime costs only time.
    pub(super) fn echelon_dixon(&self) -> Echelon {
        let attempt = |field: PrimeField| {
            let plu = self.modulo(&field).plu();
            let free = plu.free_columns();
            let columns = self.coordinates(&plu, &free)?;
            Some(Echelon { pivots: plu.pivots().to_vec(), free, columns })
        };
        limb_primes().find_map(attempt).expect("only finitely many primes are unlucky")
    }
}
