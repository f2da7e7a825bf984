//! Linear systems over Z/n and Z, where elimination cannot divide and takes gcds instead.
//!
//! Over Z/n this is Howell's elimination, which needs no factors of n. Over Z, the echelon form over
//! Q leaves the free unknowns to be chosen so that no fraction remains: a system modulo its
//! denominator.

use alloc::vec::Vec;

use num_integer::Integer;
use num_traits::{One, Zero};

use super::dixon::Echelon;
use crate::error::same_size;
use crate::number::{gcd, inverse_mod, symmetric};
use crate::{BigInt, BigIntegersMod, BigUint, Error, Integers, IntegersMod, Matrix, Result, Ring};

/// All the solutions of A x = b over Z or Z/n, for several b at once.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IntegerSolutions {
    /// One solution for each b.
    pub particular: Vec<Vec<BigInt>>,
    /// Vectors whose integer combinations are the solutions of A x = 0. Over Z they are a basis.
    pub kernel: Vec<Vec<BigInt>>,
}

/// Generators of a module over Z/n, from which one coordinate after another is eliminated.
struct Howell<'a, R: Ring> {
    ring: &'a R,
    modulus: &'a BigInt,
    generators: Vec<Vec<R::Elem>>,
}

impl<R: Ring<Elem: Into<BigInt>>> Howell<'_, R> {
    /// Leaves generators of the vectors that are zero at `place`, as they all are before it. Returns
    /// a vector whose entry there is the gcd g of n and all such entries, and g.
    fn eliminate(&mut self, place: usize, len: usize) -> (Vec<R::Elem>, BigInt) {
        let ring = self.ring;
        // n times a unit vector, which is zero in the ring.
        let mut pivot = vec![ring.zero(); len];
        let mut divisor = self.modulus.clone();
        for vector in self.generators.iter_mut().filter(|vector| !ring.is_zero(&vector[place])) {
            let entry: BigInt = vector[place].clone().into();
            let (quotient, rest) = entry.div_rem(&divisor);
            if rest.is_zero() {
                ring.add_scaled(&mut vector[place..], &ring.integer(&-quotient), &pivot[place..]);
                continue;
            }
            // The rows [s, t] and [-entry / common, divisor / common] have determinant 1.
            let common = gcd(&divisor, &entry);
            let [divisor_part, entry_part] = [&divisor / &common, &entry / &common];
            let t = inverse_mod(&entry_part, &divisor_part).expect("the parts are coprime");
            let s = (1 - &t * &entry_part) / &divisor_part;
            [pivot, *vector] = [[s, t], [-entry_part, divisor_part]].map(|[s, t]| {
                let mut sum = vec![ring.zero(); len];
                ring.add_scaled(&mut sum[place..], &ring.integer(&s), &pivot[place..]);
                ring.add_scaled(&mut sum[place..], &ring.integer(&t), &vector[place..]);
                sum
            });
            divisor = common;
        }
        (pivot, divisor)
    }
}

/// The solutions modulo n, with a triangular basis over Z for the kernel: one vector for each
/// unknown, which may be n times a unit vector. `columns` has the columns of A.
fn solve_in<R: Ring<Elem: Into<BigInt>>>(
    ring: &R,
    columns: &[Vec<BigInt>],
    targets: &[Vec<BigInt>],
    equations: usize,
) -> Result<IntegerSolutions> {
    // Each vector is A x followed by x; for a target, A x - b followed by x.
    let len = equations + columns.len();
    let extended = |vector: &[BigInt]| {
        let mut vector: Vec<_> = vector.iter().map(|entry| ring.integer(entry)).collect();
        vector.resize(len, ring.zero());
        vector
    };
    let mut generators: Vec<_> = columns.iter().map(|column| extended(column)).collect();
    (equations..).zip(&mut generators).for_each(|(place, vector)| vector[place] = ring.one());
    let negated = |b: &Vec<BigInt>| extended(b).iter().map(|entry| ring.neg(entry)).collect();
    let mut residuals: Vec<Vec<_>> = targets.iter().map(negated).collect();
    let unknowns = |vector: &[R::Elem]| -> Vec<BigInt> {
        vector[equations..].iter().cloned().map(Into::into).collect()
    };
    let mut howell = Howell { ring, modulus: &ring.characteristic().into(), generators };
    let mut kernel = Vec::new();
    for place in 0..len {
        let (pivot, divisor) = howell.eliminate(place, len);
        // In the equations this must clear the entry. In the unknowns it makes them least.
        for residual in &mut residuals {
            let (quotient, rest) = residual[place].clone().into().div_rem(&divisor);
            if place < equations && !rest.is_zero() {
                return Err(Error::NoSolution);
            }
            ring.add_scaled(&mut residual[place..], &ring.integer(&-quotient), &pivot[place..]);
        }
        if place >= equations {
            let mut vector = unknowns(&pivot);
            vector[place - equations] = divisor;
            kernel.push(vector);
        }
    }
    Ok(IntegerSolutions { particular: residuals.iter().map(|r| unknowns(r)).collect(), kernel })
}

/// `solve_in`, in the fastest ring for a modulus of at least 2.
fn solve_congruences(
    n: &BigUint,
    columns: &[Vec<BigInt>],
    targets: &[Vec<BigInt>],
    equations: usize,
) -> Result<IntegerSolutions> {
    match u64::try_from(n) {
        Ok(word) => solve_in(&IntegersMod::new(word)?, columns, targets, equations),
        Err(_) => solve_in(&BigIntegersMod::new(n.clone())?, columns, targets, equations),
    }
}

impl Matrix<Integers> {
    /// The solutions of A x = b modulo any n of at least 2, for each b of `targets` and for any shape
    /// and rank, in O(n^3). Entries are from 0 to n - 1. It is [`Error::NoSolution`] if some b has none.
    pub fn solve_mod(&self, targets: &[Vec<BigInt>], n: &BigUint) -> Result<IntegerSolutions> {
        targets.iter().try_for_each(|b| same_size(self.rows, b.len()))?;
        let columns: Vec<_> = (0..self.columns).map(|j| self.column(j)).collect();
        let mut solutions = solve_congruences(n, &columns, targets, self.rows)?;
        solutions.kernel.retain(|vector| vector.iter().all(|entry| entry.magnitude() != n));
        Ok(solutions)
    }

    /// The solutions of A x = b in integers, for each b of `targets` and for any shape and rank. It
    /// is [`Error::NoSolution`] if some b has none.
    pub fn solve_integer(&self, targets: &[Vec<BigInt>]) -> Result<IntegerSolutions> {
        targets.iter().try_for_each(|b| same_size(self.rows, b.len()))?;
        let entry = |i: usize, j: usize| match j.checked_sub(self.columns) {
            None => self[(i, j)].clone(),
            Some(k) => targets[k][i].clone(),
        };
        let system = Self::from_fn(&Integers, self.rows, self.columns + targets.len(), entry);
        let Echelon { pivots, free, columns } = system.echelon_dixon();
        if pivots.last().is_some_and(|&last| last >= self.columns) {
            return Err(Error::NoSolution);
        }
        // With the free unknowns y, the others are (c - N y) / d.
        let d = &columns.denominator;
        let (n, constants) = columns.numerators.split_at(free.len() - targets.len());
        let choices = if d.is_one() {
            let unit = |k| (0..n.len()).map(|j| BigInt::from(u8::from(j == k))).collect();
            let particular = vec![vec![BigInt::ZERO; n.len()]; targets.len()];
            IntegerSolutions { particular, kernel: (0..n.len()).map(unit).collect() }
        } else {
            solve_congruences(d.magnitude(), n, constants, pivots.len())?
        };
        let complete = |y: Vec<BigInt>, constant: Option<&Vec<BigInt>>| {
            let mut x = vec![BigInt::ZERO; self.columns];
            for (i, &pivot) in pivots.iter().enumerate() {
                let taken: BigInt = n.iter().zip(&y).map(|(column, y)| &column[i] * y).sum();
                x[pivot] = (constant.map_or(BigInt::ZERO, |c| c[i].clone()) - taken) / d;
            }
            free.iter().zip(y).for_each(|(&place, y)| x[place] = y);
            x
        };
        let nearest_zero = |y: &Vec<BigInt>| y.iter().map(|entry| symmetric(entry, d)).collect();
        let particular = choices.particular.iter().zip(constants);
        Ok(IntegerSolutions {
            particular: particular.map(|(y, c)| complete(nearest_zero(y), Some(c))).collect(),
            kernel: choices.kernel.into_iter().map(|y| complete(y, None)).collect(),
        })
    }
}
