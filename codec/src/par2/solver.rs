//! Lost slices from their syndromes.
//!
//! Take m lost slices with the locator Γ, and the m syndromes from exponent f on. By Forney's
//! formula slice i is Ω(c_i) / (c_i^f Γ'(c_i)), where Ω_t = Σ γ_(k+t+1) S_(f+k). Both sums are
//! Hankel products.
//!
//! If some of those m syndromes are absent, others stand in: S_e is the same combination of the
//! S_(f+k) as X^(e-f) is of the X^k, modulo Γ. So elimination is needed only for the gaps, and it
//! draws on every other exponent before it gives up.

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, Matrix, Poly, Ring};

use super::product::{Hankel, Line};
use super::{PERIOD, Product, SliceCode, rows, rows_mut};

/// The most entries of the matrix that fills the gaps: 32 MiB.
const MOST_ENTRIES: usize = 1 << 24;

/// The exponents beyond the number of gaps that are tried first. Chance hardly ever needs more.
const SPARE_CANDIDATES: usize = 16;

/// The bytes of working rows, and the least bytes in each.
const WORK_BYTES: usize = 2 << 20;
const NARROWEST_WORK: usize = 256;

/// Why some exponents do not give some lost slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolvable {
    /// There are too few, or they depend on each other.
    TooFewEquations,
    /// They have so many gaps that the elimination would not fit in memory.
    TooManyGaps,
}

/// Works out one set of lost slices. Threads can share it.
pub struct Solver {
    /// Indices into the exponents that were offered.
    equations: Vec<usize>,
    gaps: Option<Gaps>,
    evaluator: Product,
    values: Product,
}

/// How the absent syndromes of the window follow from the equations.
struct Gaps {
    /// Their places in the window.
    places: Vec<usize>,
    /// From the window's other syndromes to their share in those that stand in.
    shares: Product,
    /// From what is left of those to the absent syndromes.
    inverse: Product,
}

impl Solver {
    /// For at least one `lost` slice. Both lists ascend.
    pub fn new(code: &SliceCode, lost: &[usize], exponents: &[u16]) -> Result<Self, Unsolvable> {
        let count = lost.len();
        if exponents.len() < count {
            return Err(Unsolvable::TooFewEquations);
        }
        let window_at = |start: usize| {
            let limit = usize::from(exponents[start]) + count;
            start..exponents.partition_point(|&exponent| usize::from(exponent) < limit)
        };
        // A window that would pass the last exponent has only gaps there, which others then fill.
        let windows = (0..exponents.len()).rev().map(window_at);
        let window = windows.max_by_key(|window| window.len()).unwrap_or_default();
        let first = usize::from(exponents[window.start]);

        let gamma = code.erasure_locator(lost);
        let mut equations = Vec::from_iter(window.clone());
        let gaps =
            (window.len() < count).then(|| Gaps::new(code, &gamma, exponents, &mut equations));
        let gaps = gaps.transpose()?;

        let terms = Vec::from_iter((0..count).map(Line::plain));
        let entry = |sum: usize| gamma.coeff(sum + 1);
        let evaluator =
            Product::hankel(code, &Hankel { inputs: &terms, outputs: &terms, entry: &entry });
        let slopes = gamma.derivative().eval_many(&code.constants(lost));
        let outputs = lost.iter().zip(slopes).map(|(&slice, slope)| {
            let divisor = code.field().mul(&slope, &code.constant_to(slice, first));
            Line { position: code.logs[slice].into(), factor: code.tables.div(1, divisor) }
        });
        let values = code.powers(terms.iter().copied(), outputs);
        Ok(Self { equations, gaps, evaluator, values })
    }

    /// Which of the exponents it uses, by index, in the order that [`add`](Self::add) wants.
    pub fn equations(&self) -> &[usize] {
        &self.equations
    }

    /// Adds the errors that these syndromes show to `slices`. All rows have the same even length.
    pub fn add(&self, syndromes: &[&[u8]], slices: &mut [&mut [u8]]) {
        let count = self.equations.len();
        let len = syndromes[0].len();
        let piece = (WORK_BYTES / count).max(NARROWEST_WORK).next_power_of_two();
        let mut omega = Vec::new();
        for start in (0..len).step_by(piece) {
            let bytes = start..len.min(start + piece);
            let width = bytes.len();
            let mut window = Vec::from_iter(syndromes.iter().map(|row| &row[bytes.clone()]));
            let absent = self.gaps.as_ref().map(|gaps| gaps.fill(&window));
            if let Some((gaps, absent)) = self.gaps.as_ref().zip(absent.as_ref()) {
                let mut present = window.into_iter();
                let mut absent = absent.chunks(width);
                let row = |place| match gaps.places.binary_search(&place) {
                    Ok(_) => absent.next(),
                    Err(_) => present.next(),
                };
                window = (0..count).filter_map(row).collect();
            }
            omega.clear();
            omega.resize(count * width, 0);
            self.evaluator.add(&window, &mut rows_mut(&mut omega, width));
            let mut outputs = Vec::from_iter(slices.iter_mut().map(|row| &mut row[bytes.clone()]));
            self.values.add(&rows(&omega, width), &mut outputs);
        }
    }
}

impl Gaps {
    /// `equations` holds the window's own, and gains one for each gap.
    fn new(
        code: &SliceCode,
        gamma: &Poly<BinaryField>,
        exponents: &[u16],
        equations: &mut Vec<usize>,
    ) -> Result<Self, Unsolvable> {
        let count = gamma.coeffs().len() - 1;
        let first = usize::from(exponents[equations[0]]);
        let place = |index: usize| (usize::from(exponents[index]) + PERIOD - first) % PERIOD;
        let present = Vec::from_iter(equations.iter().map(|&index| place(index)));
        let places = Vec::from_iter((0..count).filter(|k| present.binary_search(k).is_err()));
        if places.len() * count > MOST_ENTRIES {
            return Err(Unsolvable::TooManyGaps);
        }

        // In the order of their distance after the window, so that one walk passes them all.
        let after = equations[equations.len() - 1] + 1;
        let others = Vec::from_iter((after..exponents.len()).chain(0..equations[0]));
        let entries = |candidates: &[usize], wanted: &[usize]| {
            let mut remainders = Remainders::new(gamma);
            let mut entries = Vec::with_capacity(candidates.len() * wanted.len());
            for &index in candidates {
                let remainder = remainders.advance_to(place(index));
                entries.extend(wanted.iter().map(|&k| remainder[k]));
            }
            entries
        };
        let size = places.len();
        let independent = |most: usize| {
            let candidates = &others[..most.min(others.len())];
            let entries = entries(candidates, &places);
            let entry = |gap: usize, candidate: usize| entries[candidate * size + gap];
            let matrix = Matrix::from_fn(code.field(), size, candidates.len(), entry);
            let pivots = matrix.plu().pivots().to_vec();
            let square = |row: usize, gap: usize| entry(gap, pivots[row]);
            let square = (pivots.len() == size)
                .then(|| Matrix::from_fn(code.field(), size, size, square))?;
            Some((
                Vec::from_iter(pivots.iter().map(|&pivot| others[pivot])),
                square.inverse().ok()?,
            ))
        };
        let found =
            independent(size + SPARE_CANDIDATES).or_else(|| independent(MOST_ENTRIES / size));
        let (chosen, inverse) = found.ok_or(Unsolvable::TooFewEquations)?;

        let shares = Product::dense(code, entries(&chosen, &present));
        let inverse = (0..size).flat_map(|row| inverse.row(row)).copied().collect();
        equations.extend(chosen);
        Ok(Self { places, shares, inverse: Product::dense(code, inverse) })
    }

    /// The absent syndromes, end to end, from those of the equations.
    fn fill(&self, syndromes: &[&[u8]]) -> Vec<u8> {
        let width = syndromes[0].len();
        let (present, others) = syndromes.split_at(syndromes.len() - self.places.len());
        let mut left = others.concat();
        self.shares.add(present, &mut rows_mut(&mut left, width));
        let mut absent = vec![0; left.len()];
        self.inverse.add(&rows(&left, width), &mut rows_mut(&mut absent, width));
        absent
    }
}

/// X^n modulo Γ, for ascending n.
struct Remainders<'a> {
    gamma: &'a Poly<BinaryField>,
    power: usize,
    terms: Vec<u16>,
}

impl<'a> Remainders<'a> {
    fn new(gamma: &'a Poly<BinaryField>) -> Self {
        let mut terms = vec![0; gamma.coeffs().len() - 1];
        terms[0] = 1;
        Self { gamma, power: 0, terms }
    }

    fn advance_to(&mut self, power: usize) -> &[u16] {
        let degree = self.terms.len();
        for _ in self.power..power {
            self.terms.rotate_right(1);
            let carry = core::mem::take(&mut self.terms[0]);
            self.gamma.ring().add_scaled(&mut self.terms, &carry, &self.gamma.coeffs()[..degree]);
        }
        self.power = power;
        &self.terms
    }
}
