//! The places and values of errors.
//!
//! Weighting each row by Γ at its point takes the erasures out of the syndromes. What is left
//! becomes power sums, and Berlekamp-Massey gives a locator for each codeword. It is evaluated at
//! every point, beside its derivative and the evaluator; Forney's formula is used only at the roots.

use std::ops::Range;

use zech_algebra::Ring;

use super::{Engine, Erasures, Rows, Scratch, Shape, basis};
use crate::kernels::{Finds, Fix, Inputs, Orders, POLYNOMIALS, Places, Step, massey_units};
use crate::simd::MOST_LANES;

/// The fewest points at which polynomials are evaluated at once.
const BATCH: usize = 64;

/// How syndromes and the values of polynomials are found.
enum Method {
    /// By transforms, with the change of basis for each size of polynomial.
    Transforms(Vec<Vec<Step>>),
    /// By matrices: X_j at each point, and for each point its powers, the highest first. This wins
    /// with few parities, or scattered points.
    Matrices { syndromes: Vec<u16>, powers: Vec<u16> },
}

/// What the search for errors needs beyond the engine.
pub(crate) struct Locator {
    method: Method,
    to_power_sums: Vec<Step>,
    massey: Scratch,
    polynomials: Scratch,
    values: Scratch,
    /// The rows of a batch of points, where those are in the order of the rows.
    rows: Vec<u16>,
    places: Box<Places>,
    /// The errors of the last tile, in the codewords that could be decoded.
    pub fixes: Vec<Fix>,
}

impl Locator {
    pub fn new(engine: &Engine) -> Self {
        let shape @ Shape { tables, kernels, points, parity, tile, .. } = &engine.shape;
        let (size, most, unit) = (shape.group(*parity), parity / 2, kernels.unit());
        let method = match Erasures::new(engine).fold_cost(shape, size) {
            Some(cost) if cost < points.len() * parity => {
                let sizes = (0..=most.max(2).next_power_of_two().ilog2()).map(|level| 1 << level);
                Method::Transforms(sizes.map(|size| basis::to_folded(tables, size)).collect())
            }
            _ => {
                let powers =
                    |x| (0..=most as u64).rev().map(move |power| tables.field.pow(x, power));
                let syndromes = basis::syndrome_matrix(tables, points, *parity);
                Method::Matrices { syndromes, powers: points.iter().flat_map(powers).collect() }
            }
        };
        Self {
            method,
            to_power_sums: basis::to_power_sums(tables, size),
            massey: Scratch::new(massey_units(*parity) * unit),
            polynomials: Scratch::new(POLYNOMIALS * size * unit),
            values: Scratch::new(POLYNOMIALS * size.max(BATCH) * unit),
            rows: Vec::with_capacity(BATCH),
            places: Box::new([0; _]),
            fixes: Vec::with_capacity(most * tile / tables.symbol_len()),
        }
    }

    /// Adds the zeros of the locators of some lanes to `fixes`, and counts them for each lane.
    fn search(
        &mut self,
        shape: &Shape,
        erasures: &Erasures,
        order: usize,
        lanes: u64,
        first_column: u16,
    ) -> Orders {
        let (kernels, width, count) = (
            &*shape.kernels,
            POLYNOMIALS * shape.kernels.unit(),
            shape.parity - erasures.rows.len(),
        );
        let work = self.massey.get(massey_units(count) * kernels.unit());
        let mut finds = Finds {
            lanes,
            first_column,
            counts: [0; MOST_LANES],
            fixes: &mut self.fixes,
            places: &mut self.places,
        };
        match &self.method {
            Method::Transforms(to_folded) => {
                let size = order.max(2).next_power_of_two();
                let batch = size.max(BATCH).min(shape.block.len());
                let (polynomials, values) =
                    (self.polynomials.get((size + 1) * width), self.values.get(batch * width));
                kernels.polynomials(work, count, order, polynomials);
                kernels.run(&to_folded[size.ilog2() as usize], width, polynomials);
                for first in erasures.groups(shape, batch) {
                    kernels.evaluate(polynomials, first, values);
                    kernels.roots(values, &erasures.slots[first - shape.block.start..], &mut finds);
                }
            }
            Method::Matrices { powers, .. } => {
                let (pitch, polynomials) =
                    (shape.parity / 2 + 1, self.polynomials.get((order + 1) * width));
                kernels.polynomials(work, count, order, polynomials);
                for (points, matrix) in shape.points.chunks(BATCH).zip(powers.chunks(BATCH * pitch))
                {
                    let (values, inputs) =
                        (self.values.get(points.len() * width), Inputs::Scratch(polynomials));
                    kernels.mix(
                        &matrix[pitch - order - 1..],
                        pitch,
                        inputs,
                        order + 1,
                        width,
                        values,
                    );
                    self.rows.clear();
                    self.rows.extend(
                        points.iter().map(|&x| erasures.slots[usize::from(x) - shape.block.start]),
                    );
                    kernels.roots(values, &self.rows, &mut finds);
                }
            }
        }
        finds.counts
    }

    /// Decodes the codewords of one unit, from the first of its power sums.
    fn decode(
        &mut self,
        shape: &Shape,
        erasures: &Erasures,
        sums: &[u8],
        width: usize,
        column: u16,
        outcomes: &mut [Option<u16>],
    ) {
        let (kernels, count) = (&*shape.kernels, shape.parity - erasures.rows.len());
        let orders = kernels.massey(
            sums,
            width,
            count,
            self.massey.get(massey_units(count) * kernels.unit()),
        );
        let (mut live, mut greatest) = (0, 0);
        for (lane, &order) in orders[..outcomes.len()].iter().enumerate() {
            let is_live = (order > 0) & (usize::from(order) <= count / 2);
            (live, greatest) =
                (live | u64::from(is_live) << lane, greatest.max(order * u16::from(is_live)));
        }
        let start = self.fixes.len();
        let found = if live == 0 {
            [0; MOST_LANES]
        } else {
            self.search(shape, erasures, greatest.into(), live, column)
        };
        // A codeword is decoded only if its locator has as many roots among the rows as its order.
        for ((outcome, &order), found) in outcomes.iter_mut().zip(&orders).zip(found) {
            *outcome = (order == found).then_some(order);
        }
        if outcomes.contains(&None) {
            self.fixes
                .extract_if(start.., |fix| outcomes[usize::from(fix.column - column)].is_none())
                .count();
        }
        if let Some(weights) = erasures.weights.get(shape.group(shape.parity)..) {
            let unweighted = |fix: &Fix| shape.tables.div(fix.value, weights[usize::from(fix.row)]);
            self.fixes[start..].iter_mut().for_each(|fix| fix.value = unweighted(fix));
        }
    }
}

impl Engine {
    fn find_syndromes(
        &mut self,
        locator: &Locator,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
    ) -> &[u8] {
        let (parity, len) = (self.shape.parity, self.shape.parity * bytes.len());
        match &locator.method {
            Method::Transforms(_) => self.fold(erasures, rows, bytes, self.shape.group(parity)),
            Method::Matrices { syndromes, .. } => {
                self.shape.mix_rows(syndromes, erasures, rows, bytes, self.syndromes.get(len));
            }
        }
        self.syndromes.get(len)
    }

    /// Whether some bytes of the rows, of which none is erased, hold codewords.
    pub fn is_clean(
        &mut self,
        locator: &Locator,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: Range<usize>,
    ) -> bool {
        self.find_syndromes(locator, erasures, rows, &bytes)
            .iter()
            .fold(0, |bits, byte| bits | byte)
            == 0
    }

    /// Finds the errors in some bytes of the rows that are not erased, and changes nothing. Each
    /// column's outcome is its number of errors, or `None` if it cannot be decoded.
    pub fn locate(
        &mut self,
        locator: &mut Locator,
        erasures: &mut Erasures,
        rows: &dyn Rows,
        bytes: Range<usize>,
        outcomes: &mut [Option<u16>],
    ) {
        let (parity, width) = (self.shape.parity, bytes.len());
        let (size, count) = (self.shape.group(parity), parity - erasures.rows.len());
        self.find_syndromes(locator, erasures, rows, &bytes);
        locator.fixes.clear();
        outcomes.fill(Some(0));

        let (shape, kernels) = (&self.shape, &*self.shape.kernels);
        let mut sums = self.syndromes.get(size * width);
        if count == 0 {
            return;
        } else if count < parity {
            if erasures.weights.is_empty() {
                let mut weights = std::mem::take(&mut erasures.weights);
                erasures.gamma_on_group(shape, shape.block.start, size, &mut weights);
                weights.extend(shape.points.iter().map(|&x| erasures.gamma(shape, x.into())));
                erasures.weights = weights;
            }
            // In a copy, since the erasures still need the syndromes.
            let copy = self.spare.get(size * width);
            copy.copy_from_slice(sums);
            sums = copy;
            kernels.unfold(sums, shape.block.start, width);
            kernels.scale(&erasures.weights, width, sums);
            kernels.fold(sums, shape.block.start, width);
        }

        let mut is_converted = false;
        for (index, outcomes) in outcomes.chunks_mut(kernels.lanes()).enumerate() {
            let start = index * kernels.unit();
            if !kernels.is_zero(&sums[start..], width, count) {
                if !std::mem::replace(&mut is_converted, true) {
                    kernels.run(&locator.to_power_sums, width, sums);
                }
                locator.decode(
                    shape,
                    erasures,
                    &sums[start..],
                    width,
                    (index * kernels.lanes()) as u16,
                    outcomes,
                );
            }
        }
    }
}
