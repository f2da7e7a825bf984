//! Van Hoeij's recombination: which factors modulo a power of p belong to one factor over Z.
//!
//! The logarithmic derivative turns products into sums. For a factor g of f over Z, the polynomial
//! f g' / g has small coefficients, and modulo P it is the sum of f f_i' / f_i over the modular
//! factors f_i of g. So for each coefficient, the fractions c_i / P of those f_i add up to nearly a
//! whole number, and so does any window of their leading bits. Each window is a knapsack that the
//! 0-1 vector of g solves. It becomes a column of a lattice, in which that vector stays short while
//! the others grow long and are dropped.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use num_traits::Zero;

use super::Modulus;
use super::hensel::{HenselTree, representatives};
use crate::matrix::Lattice;
use crate::number::symmetric;
use crate::{BigInt, BigIntegersMod, BigUint, Integers, Poly, Result, Ring};

/// The bits of a window beyond those that rounding spoils. Reduction in floats loses as many.
const WINDOW_GAIN: u32 = 30;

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
    let mut knapsack = Knapsack::new(tree.factors().len());
    let bounds = derivative_bounds(poly);
    loop {
        tree.square_modulus(poly)?;
        let precision = tree.modulus().bits() - 1;
        let width = knapsack.window_bits;
        let windows = |bits: u64| precision.saturating_sub(bits) / u64::from(width);
        if windows(bounds[0].0) == 0 {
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
        for &(bits, power) in bounds.iter().take_while(|(bits, _)| windows(*bits) > 0) {
            let mut rests: Vec<_> = derivatives.iter().map(|d| d.coeff(power)).collect();
            for _ in 0..windows(bits) {
                let next = |rest: &mut BigUint| next_window(rest, ring.modulus(), width);
                let column: Vec<_> = rests.iter_mut().map(next).collect();
                if knapsack.is_solved_by_all(&column) {
                    continue;
                }
                knapsack.add_column(&column)?;
                if let Some(irreducibles) = attempt(&knapsack) {
                    return Ok(irreducibles);
                }
            }
        }
    }
}

/// The next `width` bits of the fraction `rest` / `modulus`, rounded. It leaves the rest of them.
fn next_window(rest: &mut BigUint, modulus: &BigUint, width: u32) -> i64 {
    let (digits, left) = num_integer::Integer::div_rem(&(&*rest << width), modulus);
    *rest = left;
    i64::try_from(digits).expect("a window fits in a word") + i64::from(&*rest << 1u8 > *modulus)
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
/// 0 at the others, and then its sum in each column, nearest zero modulo 2^`window_bits`.
struct Knapsack {
    lattice: Lattice,
    /// The number of modular factors.
    count: usize,
    /// The most that such a sum can be: a half for each rounding, and 1 for the true coefficient.
    scale: i64,
    window_bits: u32,
}

impl Knapsack {
    fn new(count: usize) -> Self {
        let scale = count.div_ceil(2) as i64 + 1;
        let row = |i| (0..count).map(|j| if i == j { scale as f64 } else { 0.0 }).collect();
        let lattice = Lattice { rows: (0..count).map(row).collect() };
        Self { lattice, count, scale, window_bits: WINDOW_GAIN + scale.ilog2() }
    }

    /// How many times a row takes each modular factor.
    fn multiples(&self, row: &[f64]) -> impl Iterator<Item = i64> {
        row[..self.count].iter().map(|&entry| (entry / self.scale as f64) as i64)
    }

    fn sum(&self, row: &[f64], column: &[i64]) -> i64 {
        let terms = self.multiples(row).zip(column).map(|(times, &c)| times.wrapping_mul(c));
        let unused_bits = 64 - self.window_bits;
        terms.fold(0, i64::wrapping_add) << unused_bits >> unused_bits
    }

    /// Whether each row's sum is as small as if it combined true factors. Such a column adds nothing.
    fn is_solved_by_all(&self, column: &[i64]) -> bool {
        let noise = |row: &[f64]| 2 * self.multiples(row).map(i64::abs).sum::<i64>();
        self.lattice.rows.iter().all(|row| self.sum(row, column).abs() <= noise(row))
    }

    fn add_column(&mut self, column: &[i64]) -> Result<()> {
        let sums: Vec<_> = self.lattice.rows.iter().map(|row| self.sum(row, column)).collect();
        let rows = &mut self.lattice.rows;
        let mut wrap_around = vec![0.0; rows[0].len()];
        wrap_around.push((1u64 << self.window_bits) as f64);
        rows.iter_mut().zip(sums).for_each(|(row, sum)| row.push(sum as f64));
        rows.insert(0, wrap_around);
        // No entry of a factor's vector exceeds `scale`.
        let bound = self.scale.pow(2) as f64 * rows[0].len() as f64;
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
