//! Van Hoeij's recombination: which factors modulo a power of p belong to one factor over Z.
//!
//! The logarithmic derivative turns products into sums. For a factor g of f over Z, the polynomial
//! f g' / g has small coefficients, and modulo P it is the sum of f f_i' / f_i over the modular
//! factors f_i of g. So for each coefficient, the fractions c_i / P of those f_i add up to nearly a
//! whole number. That is a knapsack which the 0-1 vector of g solves. It becomes a column of a
//! lattice, in which that vector stays short while the others grow long and are dropped.
//!
//! A column starts with the leading bits of the fractions, and takes in more after each reduction.
//! So no entry outgrows a float, however high the precision.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use num_integer::Integer;
use num_traits::Zero;

use super::Modulus;
use super::hensel::{HenselTree, representatives};
use crate::matrix::Lattice;
use crate::number::symmetric;
use crate::{BigInt, BigIntegersMod, Integers, Poly, Result, Ring};

/// The bits that a column starts with.
const FIRST_BITS: u32 = 28;

/// A candidate is divided out only if the modulus has so many bits more than its coefficients.
/// Residues that stand for no small integers rarely pass.
const SPARE_BITS: u64 = 8;

/// The irreducible factors of a primitive, squarefree polynomial with a nonzero constant term, from
/// its factors modulo p. `degrees[d]` is false if no factor over Z can have degree d.
pub(super) fn recombine(
    poly: &Poly<Integers>,
    mut tree: HenselTree,
    degrees: &[bool],
) -> Result<Vec<Poly<Integers>>> {
    let count = tree.factors().len();
    let mut knapsack = Knapsack::new(count);
    let bounds = derivative_bounds(poly);
    loop {
        tree.square_modulus(poly)?;
        let modulus = tree.modulus();
        let useful_bits = |bound: u64| (modulus.bits() - 1).saturating_sub(bound);
        // Each column adds a dimension, so it has to bring more bits than that costs.
        let is_worth_a_column = |bound| useful_bits(bound) >= u64::from(FIRST_BITS) + count as u64;
        if !is_worth_a_column(bounds[0].0) {
            continue;
        }
        let ring = BigIntegersMod::new(tree.modulus().magnitude().clone())?;
        let factors: Vec<_> = tree.factors().iter().map(|f| f.to_ring(&ring)).collect();
        let attempt = |knapsack: &Knapsack| divide_out(poly, &factors, knapsack.groups()?, degrees);
        if let Some(irreducibles) = attempt(&knapsack) {
            return Ok(irreducibles);
        }
        let image = poly.to_ring(&ring);
        let derivative = |f: &Poly<BigIntegersMod>| {
            Ok(Modulus::new(f.clone())?.div_rem(&image)?.0 * f.derivative())
        };
        let derivatives: Vec<_> = factors.iter().map(derivative).collect::<Result<_>>()?;
        for &(bound, power) in bounds.iter().take_while(|(bound, _)| is_worth_a_column(*bound)) {
            let mut rests =
                Vec::from_iter(derivatives.iter().map(|d| BigInt::from(d.coeff(power))));
            let mut bits_left = useful_bits(bound);
            for step in 0.. {
                let bits = if step == 0 { FIRST_BITS } else { knapsack.step_bits() };
                let Some(left) = bits_left.checked_sub(bits.into()) else { break };
                bits_left = left;
                let digits = next_digits(&mut rests, modulus, bits);
                let is_new = match step {
                    0 => knapsack.add_column(&digits),
                    _ => knapsack.extend_column(&digits, bits),
                };
                if !is_new {
                    break;
                }
                knapsack.reduce()?;
                if let Some(irreducibles) = attempt(&knapsack) {
                    return Ok(irreducibles);
                }
            }
        }
    }
}

/// The next bits of each fraction `rest` / `modulus`, rounded. It leaves what they miss, from -1/2
/// to 1/2.
fn next_digits(rests: &mut [BigInt], modulus: &BigInt, bits: u32) -> Vec<i64> {
    let half = modulus >> 1u8;
    let next = |rest: &mut BigInt| {
        let (digit, left) = ((&*rest << bits) + &half).div_mod_floor(modulus);
        *rest = left - &half;
        i64::try_from(digit).expect("a digit fits in a word")
    };
    rests.iter_mut().map(next).collect()
}

/// For each power j below the degree n, the most bits that the coefficient of x^j in f g' / g can
/// have, with j; the smallest bound first.
///
/// That coefficient is a sum over the roots r of g of the terms a_k r^(k - j - 1), either those with
/// k > j or those with k <= j. For any r, one choice keeps all its terms below the value at j + 1 of
/// Newton's polygon, the upper hull of the points (k, log |a_k|). There are at most n^2 terms.
fn derivative_bounds(poly: &Poly<Integers>) -> Vec<(u64, usize)> {
    let points = (0i64..).zip(&poly.coeffs).filter(|(_, c)| !c.is_zero());
    let mut hull: Vec<[i64; 2]> = Vec::new();
    for [x, y] in points.map(|(power, c)| [power, c.bits() as i64]) {
        while let [.., [x0, y0], [x1, y1]] = hull[..]
            && (y1 - y0) * (x - x0) <= (y - y0) * (x1 - x0)
        {
            hull.pop();
        }
        hull.push([x, y]);
    }
    let terms_bits = u64::from(((poly.len() as u64).pow(2)).ilog2()) + 1;
    let mut bounds = Vec::new();
    for &[[x0, y0], [x1, y1]] in hull.array_windows() {
        for x in x0 + 1..=x1 {
            let weighted = y0 * (x1 - x) + y1 * (x - x0);
            let bits = (weighted as u64).div_ceil((x1 - x0) as u64);
            bounds.push((bits + terms_bits, x as usize - 1));
        }
    }
    bounds.sort_unstable();
    bounds
}

/// A lattice that holds the vector of each factor over Z: `scale` at each of its modular factors and
/// 0 at the others, and then for each column, how far its fractions are from a whole sum, in units of
/// their last bit.
struct Knapsack {
    lattice: Lattice,
    /// The number of modular factors.
    count: usize,
    /// The most that such a sum can be: a half for each rounding, and 1 for the true coefficient.
    scale: i64,
}

impl Knapsack {
    fn new(count: usize) -> Self {
        let scale = count.div_ceil(2) as i64 + 1;
        let row = |i| (0..count).map(|j| if i == j { scale as f64 } else { 0.0 }).collect();
        let lattice = Lattice { rows: (0..count).map(row).collect() };
        Self { lattice, count, scale }
    }

    /// How many times a row takes each modular factor.
    fn multiples(&self, row: &[f64]) -> impl Iterator<Item = i64> {
        row[..self.count].iter().map(|&entry| (entry / self.scale as f64) as i64)
    }

    fn sum(&self, row: &[f64], digits: &[i64]) -> i128 {
        self.multiples(row).zip(digits).map(|(times, &d)| i128::from(times) * i128::from(d)).sum()
    }

    /// Whether each row's entry would be as small as if it combined true factors.
    fn is_solved_by_all(&self, entries: &[i128]) -> bool {
        let rounding = |row: &[f64]| 2 * self.multiples(row).map(i64::abs).sum::<i64>();
        self.lattice
            .rows
            .iter()
            .zip(entries)
            .all(|(row, entry)| entry.abs() <= rounding(row).into())
    }

    /// Adds the first bits of some fractions as a column, unless they tell nothing new.
    fn add_column(&mut self, digits: &[i64]) -> bool {
        let unused_bits = 128 - FIRST_BITS;
        let nearest_zero = |row: &Vec<f64>| self.sum(row, digits) << unused_bits >> unused_bits;
        let entries: Vec<_> = self.lattice.rows.iter().map(nearest_zero).collect();
        if self.is_solved_by_all(&entries) {
            return false;
        }
        let rows = &mut self.lattice.rows;
        let mut whole_number = vec![0.0; rows[0].len()];
        whole_number.push((1u64 << FIRST_BITS) as f64);
        rows.iter_mut().zip(entries).for_each(|(row, entry)| row.push(entry as f64));
        rows.insert(0, whole_number);
        true
    }

    /// The bits to append before each reduction. Its floats lose those, and about one more for
    /// each seven rows: random knapsacks ran out at 189 rows with 16 bits, and at 288 with 6.
    fn step_bits(&self) -> u32 {
        36u32.saturating_sub(self.lattice.rows.len() as u32 / 7).clamp(3, 16)
    }

    /// Appends the next bits to the last column, unless they tell nothing new.
    fn extend_column(&mut self, digits: &[i64], bits: u32) -> bool {
        let last = self.lattice.rows[0].len() - 1;
        let extended = |row: &Vec<f64>| ((row[last] as i128) << bits) + self.sum(row, digits);
        let entries: Vec<_> = self.lattice.rows.iter().map(extended).collect();
        if self.is_solved_by_all(&entries) {
            return false;
        }
        self.lattice.rows.iter_mut().zip(entries).for_each(|(row, entry)| row[last] = entry as f64);
        true
    }

    fn reduce(&mut self) -> Result<()> {
        // No entry of a factor's vector exceeds `scale`.
        let bound = self.scale.pow(2) as f64 * self.lattice.rows[0].len() as f64;
        self.lattice.reduce_keeping(bound)
    }

    /// The modular factors that every row takes equally often, and that thus belong to the same
    /// factor over Z. `None` while there are more such groups than rows.
    fn groups(&self) -> Option<Vec<Vec<usize>>> {
        let rows = &self.lattice.rows;
        let mut groups: BTreeMap<Vec<i64>, Vec<usize>> = BTreeMap::new();
        for i in 0..self.count {
            groups.entry(rows.iter().map(|row| row[i] as i64).collect()).or_default().push(i);
        }
        (groups.len() <= rows.len()).then(|| groups.into_values().collect())
    }
}

/// The factor over Z of each group, if each has one at this precision. They are irreducible, since
/// no factor over Z splits a group.
fn divide_out(
    poly: &Poly<Integers>,
    factors: &[Poly<BigIntegersMod>],
    mut groups: Vec<Vec<usize>>,
    degrees: &[bool],
) -> Option<Vec<Poly<Integers>>> {
    let degree = |group: &Vec<usize>| group.iter().map(|&i| factors[i].len() - 1).sum::<usize>();
    if !groups.iter().all(|group| degrees[degree(group)]) {
        return None;
    }
    // The largest factor, which would need the most precision, is what the others leave.
    groups.sort_by_key(degree);
    groups.pop();
    let ring = &factors[0].ring;
    let modulus = BigInt::from(ring.modulus().clone());
    let leading = Poly::constant(ring, ring.integer(&poly.leading()));
    let candidate = |group: &Vec<usize>| {
        let product = group.iter().fold(leading.clone(), |product, &i| product * &factors[i]);
        let product = representatives(&product).map(&Integers, |c| symmetric(c, &modulus));
        let is_small = product.coeffs.iter().all(|c| c.bits() + SPARE_BITS < modulus.bits());
        let candidate = is_small.then(|| product.primitive_part())?;
        Integers.div(&poly.coeffs[0], &candidate.coeffs[0]).map(|_| candidate)
    };
    let mut irreducibles: Vec<_> = groups.iter().map(candidate).collect::<Option<_>>()?;
    let last = irreducibles.iter().try_fold(poly.clone(), |rest, f| rest.div_exact_classical(f))?;
    irreducibles.push(last);
    Some(irreducibles)
}
