//! Lattice reduction by Lenstra, Lenstra and Lovász, for bases with entries of a few dozen bits.
//!
//! The basis is exact: its entries are integers held in floats, and a step that could round one is
//! an error. Only the Gram-Schmidt data that steer the steps are approximate.

use alloc::vec::Vec;

use crate::{Error, Result};

/// Lovász's constant. Nearer to 1 gives shorter vectors, for more swaps.
const DELTA: f64 = 0.99;
/// The largest Gram-Schmidt coefficient that is left unreduced: 1/2, and room for rounding.
const ETA: f64 = 0.51;

const EXACT_BITS: u64 = 52;
const OUT_OF_PRECISION: Error = Error::Limit {
    what: "bits in lattice reduction, which some 300 factors modulo a prime can pass",
    limit: EXACT_BITS,
};

/// Passes of reduction, each from fresh Gram-Schmidt data. The second seldom has work left.
const MAX_PASSES: usize = 20;

/// A lattice, given by independent integer rows of one length.
pub(crate) struct Lattice {
    pub rows: Vec<Vec<f64>>,
}

/// Row i is b*_i plus the sum of `mu[i][j]` b*_j over j < i, where the b* are orthogonal.
struct GramSchmidt {
    mu: Vec<Vec<f64>>,
    /// The squared length of each b*.
    norms: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    let mut sums = [a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum(), 0.0, 0.0, 0.0];
    for (a, b) in a.iter().zip(b) {
        sums = [0, 1, 2, 3].map(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum()
}

fn sub_scaled(row: &mut [f64], factor: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(entry, term)| *entry -= factor * term);
}

/// The largest magnitude of an entry.
fn height(row: &[f64]) -> f64 {
    let larger = |most: f64, entry: &f64| if entry.abs() > most { entry.abs() } else { most };
    let (quads, rest) = row.as_chunks::<4>();
    let lanes = quads.iter().fold([0.0; 4], |m, quad| [0, 1, 2, 3].map(|i| larger(m[i], &quad[i])));
    lanes.iter().chain(rest).fold(0.0, larger)
}

fn check_exact(magnitude: f64) -> Result<()> {
    if magnitude < (1u64 << EXACT_BITS) as f64 { Ok(()) } else { Err(OUT_OF_PRECISION) }
}

impl GramSchmidt {
    /// By the modified process, which subtracts each projection from what the last one left.
    fn of(rows: &[Vec<f64>]) -> Self {
        let mut data = Self { mu: Vec::new(), norms: Vec::new() };
        let mut orthogonal: Vec<Vec<f64>> = Vec::new();
        for row in rows {
            let mut rest = row.clone();
            let project = |(earlier, norm): (&Vec<f64>, &f64)| {
                let mu = dot(&rest, earlier) / norm;
                sub_scaled(&mut rest, mu, earlier);
                mu
            };
            data.mu.push(orthogonal.iter().zip(&data.norms).map(project).collect());
            data.norms.push(dot(&rest, &rest));
            orthogonal.push(rest);
        }
        data
    }

    /// Follows an exchange of rows k - 1 and k.
    fn swap(&mut self, k: usize) {
        let old = self.mu[k].pop().expect("row k has k coefficients");
        let norm = self.norms[k] + old * old * self.norms[k - 1];
        let new = old * self.norms[k - 1] / norm;
        let kept = self.norms[k] / norm;
        self.norms[k] = self.norms[k - 1] * kept;
        self.norms[k - 1] = norm;
        self.mu.swap(k - 1, k);
        self.mu[k].push(new);
        for row in &mut self.mu[k + 1..] {
            let [first, second] = [row[k - 1], row[k]];
            row[k - 1] = new * first + kept * second;
            row[k] = first - old * second;
        }
    }
}

impl Lattice {
    /// Reduces the basis, and drops its last rows as long as the others still generate every vector
    /// whose squared length is at most `bound`.
    pub fn reduce_keeping(&mut self, bound: f64) -> Result<()> {
        for _ in 0..MAX_PASSES {
            let mut data = GramSchmidt::of(&self.rows);
            if self.pass(&mut data)? == 0 {
                // A vector that needs the last row is at least as long as that row's b*. The data
                // are fresh and of a reduced basis, so the margin far exceeds their error.
                let needed = data.norms.iter().rposition(|&norm| norm <= 1.25 * bound);
                self.rows.truncate(needed.map_or(0, |last| last + 1));
                return Ok(());
            }
        }
        Err(OUT_OF_PRECISION)
    }

    /// Runs the algorithm to its end, and returns the number of swaps.
    fn pass(&mut self, data: &mut GramSchmidt) -> Result<usize> {
        let mut heights: Vec<_> = self.rows.iter().map(|row| height(row)).collect();
        heights.iter().try_for_each(|&height| check_exact(height))?;
        let mut swaps = 0;
        let mut k = 1;
        while k < self.rows.len() {
            self.size_reduce(k, &mut data.mu, &mut heights)?;
            let mu = data.mu[k][k - 1];
            if data.norms[k] < (DELTA - mu * mu) * data.norms[k - 1] {
                self.rows.swap(k - 1, k);
                heights.swap(k - 1, k);
                data.swap(k);
                swaps += 1;
                k = (k - 1).max(1);
            } else {
                k += 1;
            }
        }
        Ok(swaps)
    }

    /// Subtracts from row k the nearest whole multiple of each earlier row.
    fn size_reduce(&mut self, k: usize, mu: &mut [Vec<f64>], heights: &mut [f64]) -> Result<()> {
        let (earlier_rows, row) = self.rows.split_at_mut(k);
        let (earlier_mu, own_mu) = mu.split_at_mut(k);
        let mut reach = heights[k];
        for j in (0..k).rev() {
            let coefficient = own_mu[0][j];
            if coefficient.abs() > ETA {
                let factor = (coefficient + 0.5f64.copysign(coefficient)) as i64 as f64;
                reach += factor.abs() * heights[j];
                sub_scaled(&mut row[0], factor, &earlier_rows[j]);
                sub_scaled(&mut own_mu[0], factor, &earlier_mu[j]);
                own_mu[0][j] -= factor;
            }
        }
        if reach > heights[k] {
            heights[k] = height(&row[0]);
        }
        check_exact(reach)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn only_the_planted_solution_of_a_knapsack_is_kept() {
        let mut rng = StdRng::seed_from_u64(1);
        let count = 12;
        let mut weights = Vec::from_iter((0..count).map(|_| rng.random_range(0..1i64 << 40)));
        weights[count - 1] = -(weights[0] + weights[3] + weights[7]);
        let row = |i: usize| {
            let unit = (0..count).map(|j| f64::from(u8::from(i == j)));
            unit.chain([weights[i] as f64]).collect()
        };
        let mut lattice = Lattice { rows: (0..count).map(row).collect() };
        lattice.reduce_keeping(4.0).unwrap();
        let [row] = &lattice.rows[..] else { panic!("{:?}", lattice.rows) };
        assert!((0..=count).filter(|&j| row[j] != 0.0).eq([0, 3, 7, count - 1]), "{row:?}");
    }

    #[test]
    fn entries_that_would_round_are_refused() {
        let rows = vec![vec![1.0, 0.0], vec![(1u64 << 60) as f64, 1.0]];
        assert_eq!(Lattice { rows }.reduce_keeping(1.0), Err(OUT_OF_PRECISION));
    }
}
