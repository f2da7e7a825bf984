//! The positions and values of errors.
//!
//! Weighting each row by Γ at its point takes the erasures out of the syndromes. What is left
//! becomes power sums, and Berlekamp-Massey gives a locator for each codeword. The Chien search
//! evaluates it at every point, and Forney's formula gives the error at each root.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::{Engine, Erasures, Geometry, Rows, Scratch, basis};
use crate::kernels::{
    Correction, Inputs, Orders, POLYNOMIALS, Places, RootSearch, RowOp, berlekamp_massey_units,
};
use crate::simd::MAX_LANES;

/// The fewest points at which polynomials are evaluated at once.
const BATCH: usize = 64;

/// How syndromes and the values of polynomials are found.
enum Method {
    /// By transforms, with the change of basis for each size of polynomial.
    Transforms(Vec<Vec<RowOp>>),
    /// By matrices: X_j at each point, and for each point its powers, the highest first. This wins
    /// with few parities, or scattered points.
    Matrices { syndromes: Vec<u16>, powers: Vec<u16> },
}

/// What the search for errors needs beyond the engine.
pub(crate) struct ErrorFinder {
    method: Method,
    to_power_sums: Vec<RowOp>,
    key_equation: Scratch,
    polynomials: Scratch,
    values: Scratch,
    /// The rows of a batch of points, where those are in the order of the rows.
    rows: Vec<u16>,
    places: Box<Places>,
    /// The errors of the last tile, in the codewords that could be decoded.
    pub corrections: Vec<Correction>,
}

impl ErrorFinder {
    pub fn new(engine: &Engine) -> Self {
        let geometry @ Geometry { tables, kernels, points, parity, tile, .. } = &engine.geometry;
        let size = geometry.group_size(*parity);
        let max_errors = parity / 2;
        let unit = kernels.unit();
        let method = match Erasures::new(engine).fft_cost(geometry, size) {
            Some(cost) if cost < points.len() * parity => {
                let sizes =
                    (0..=max_errors.max(2).next_power_of_two().ilog2()).map(|level| 1 << level);
                Method::Transforms(
                    sizes.map(|size| basis::to_mirrored_basis(tables, size)).collect(),
                )
            }
            _ => {
                let powers =
                    |x| (0..=max_errors as u64).rev().map(move |power| tables.field.pow(x, power));
                let syndromes = basis::syndrome_matrix(tables, points, *parity);
                Method::Matrices { syndromes, powers: points.iter().flat_map(powers).collect() }
            }
        };
        Self {
            method,
            to_power_sums: basis::to_power_sums(tables, size),
            key_equation: Scratch::new(berlekamp_massey_units(*parity) * unit),
            polynomials: Scratch::new(POLYNOMIALS * size * unit),
            values: Scratch::new(POLYNOMIALS * size.max(BATCH) * unit),
            rows: Vec::with_capacity(BATCH),
            places: Box::new([0; _]),
            corrections: Vec::with_capacity(max_errors * tile / tables.symbol_len()),
        }
    }

    /// Adds the zeros of the locators of some lanes to `corrections`, and counts them for each lane.
    fn search(
        &mut self,
        geometry: &Geometry,
        erasures: &Erasures,
        count: usize,
        order: usize,
        lanes: u64,
        first_column: u16,
    ) -> Orders {
        let kernels = &*geometry.kernels;
        let width = POLYNOMIALS * geometry.kernels.unit();
        let work = self.key_equation.get(berlekamp_massey_units(count) * kernels.unit());
        let mut search = RootSearch {
            lanes,
            first_column,
            counts: [0; MAX_LANES],
            corrections: &mut self.corrections,
            places: &mut self.places,
        };
        match &self.method {
            Method::Transforms(to_mirrored_basis) => {
                let size = order.max(2).next_power_of_two();
                let batch = size.max(BATCH).min(geometry.block.len());
                let polynomials = self.polynomials.get((size + 1) * width);
                let values = self.values.get(batch * width);
                kernels.polynomials(work, count, order, polynomials);
                kernels.apply_row_ops(
                    &to_mirrored_basis[size.ilog2() as usize],
                    width,
                    polynomials,
                );
                for first in erasures.groups(geometry, batch) {
                    kernels.evaluate(polynomials, first, values);
                    kernels.correct_at_roots(
                        values,
                        &erasures.row_at_point[first - geometry.block.start..],
                        &mut search,
                    );
                }
            }
            Method::Matrices { powers, .. } => {
                let stride = geometry.parity / 2 + 1;
                let polynomials = self.polynomials.get((order + 1) * width);
                kernels.polynomials(work, count, order, polynomials);
                for (points, matrix) in
                    geometry.points.chunks(BATCH).zip(powers.chunks(BATCH * stride))
                {
                    let values = self.values.get(points.len() * width);
                    let inputs = Inputs::Scratch(polynomials);
                    kernels.mul_matrix(
                        &matrix[stride - order - 1..],
                        stride,
                        inputs,
                        order + 1,
                        width,
                        values,
                    );
                    self.rows.clear();
                    self.rows.extend(
                        points
                            .iter()
                            .map(|&x| erasures.row_at_point[usize::from(x) - geometry.block.start]),
                    );
                    kernels.correct_at_roots(values, &self.rows, &mut search);
                }
            }
        }
        search.counts
    }

    /// Decodes the codewords of one unit, from the first of its power sums.
    fn decode(
        &mut self,
        geometry: &Geometry,
        erasures: &Erasures,
        sums: &[u8],
        width: usize,
        column: u16,
        outcomes: &mut [Option<u16>],
    ) {
        let kernels = &*geometry.kernels;
        let count = sums.len().div_ceil(width);
        let orders = kernels.berlekamp_massey(
            sums,
            width,
            count,
            self.key_equation.get(berlekamp_massey_units(count) * kernels.unit()),
        );
        let mut live = 0;
        let mut greatest = 0;
        for (lane, &order) in orders[..outcomes.len()].iter().enumerate() {
            let is_live = (order > 0) & (usize::from(order) <= count / 2);
            live |= u64::from(is_live) << lane;
            greatest = greatest.max(order * u16::from(is_live));
        }
        let start = self.corrections.len();
        let found = if live == 0 {
            [0; MAX_LANES]
        } else {
            self.search(geometry, erasures, count, greatest.into(), live, column)
        };
        // A codeword is decoded only if its locator has as many roots among the rows as its order.
        for ((outcome, &order), found) in outcomes.iter_mut().zip(&orders).zip(found) {
            *outcome = (order == found).then_some(order);
        }
        if outcomes.contains(&None) {
            self.corrections
                .extract_if(start.., |correction| {
                    outcomes[usize::from(correction.column - column)].is_none()
                })
                .count();
        }
        if let Some(weights) = erasures.weights.get(geometry.group_size(geometry.parity)..) {
            let unweighted = |correction: &Correction| {
                geometry.tables.div(correction.value, weights[usize::from(correction.row)])
            };
            self.corrections[start..]
                .iter_mut()
                .for_each(|correction| correction.value = unweighted(correction));
        }
    }
}

impl Engine {
    /// Finds the errors that some power sums show, which are rows of scratch space: no more than
    /// the parity. No row is erased. The outcomes are as for [`Self::locate`].
    pub fn locate_in_power_sums(
        &self,
        finder: &mut ErrorFinder,
        erasures: &Erasures,
        sums: &[u8],
        width: usize,
        outcomes: &mut [Option<u16>],
    ) {
        let kernels = &*self.geometry.kernels;
        finder.corrections.clear();
        for (index, outcomes) in outcomes.chunks_mut(kernels.lanes()).enumerate() {
            let column = (index * kernels.lanes()) as u16;
            let sums = &sums[index * kernels.unit()..];
            finder.decode(&self.geometry, erasures, sums, width, column, outcomes);
        }
    }

    fn find_syndromes(
        &mut self,
        finder: &ErrorFinder,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
    ) -> &[u8] {
        let parity = self.geometry.parity;
        let len = self.geometry.parity * bytes.len();
        match &finder.method {
            Method::Transforms(_) => {
                self.syndromes_by_fft(erasures, rows, bytes, self.geometry.group_size(parity))
            }
            Method::Matrices { syndromes, .. } => {
                self.geometry.syndromes_by_matrix(
                    syndromes,
                    erasures,
                    rows,
                    bytes,
                    self.syndromes.get(len),
                );
            }
        }
        self.syndromes.get(len)
    }

    /// Sets `spare` to the syndromes of the rows weighted by Γ, in which the erasures have no part.
    /// One fewer is valid for each erasure. The plain syndromes stay, for rebuilding.
    pub(super) fn forney_syndromes(&mut self, erasures: &mut Erasures, width: usize) {
        let geometry = &self.geometry;
        let size = geometry.group_size(geometry.parity);
        let first = geometry.block.start;
        if erasures.weights.is_empty() {
            let mut weights = core::mem::take(&mut erasures.weights);
            erasures.locator_on_group(geometry, first, size, &mut weights);
            weights
                .extend(geometry.points.iter().map(|&x| erasures.locator_at(geometry, x.into())));
            erasures.weights = weights;
        }
        let sums = self.spare.get(size * width);
        sums.copy_from_slice(self.syndromes.get(size * width));
        geometry.kernels.transposed_ifft(sums, first, width);
        geometry.kernels.scale(&erasures.weights, width, sums);
        geometry.kernels.transposed_fft(sums, first, width);
    }

    /// Whether some bytes of the rows, of which none is erased, hold codewords.
    pub fn is_clean(
        &mut self,
        finder: &ErrorFinder,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: Range<usize>,
    ) -> bool {
        self.find_syndromes(finder, erasures, rows, &bytes).iter().fold(0, |bits, byte| bits | byte)
            == 0
    }

    /// Lists in the finder the errors in some bytes of the rows that are not erased. Each
    /// column's outcome is its number of errors, or `None` if it cannot be decoded.
    pub fn locate(
        &mut self,
        finder: &mut ErrorFinder,
        erasures: &mut Erasures,
        rows: &dyn Rows,
        bytes: Range<usize>,
        outcomes: &mut [Option<u16>],
    ) {
        let parity = self.geometry.parity;
        let width = bytes.len();
        let size = self.geometry.group_size(parity);
        let count = parity - erasures.rows.len();
        self.find_syndromes(finder, erasures, rows, &bytes);
        finder.corrections.clear();
        outcomes.fill(Some(0));

        if count == 0 {
            return;
        }
        let sums = if count < parity {
            self.forney_syndromes(erasures, width);
            self.spare.get(size * width)
        } else {
            self.syndromes.get(size * width)
        };

        let geometry = &self.geometry;
        let kernels = &*geometry.kernels;
        let mut is_converted = false;
        for (index, outcomes) in outcomes.chunks_mut(kernels.lanes()).enumerate() {
            let start = index * kernels.unit();
            if !kernels.is_zero(&sums[start..], width, count) {
                if !core::mem::replace(&mut is_converted, true) {
                    kernels.apply_row_ops(&finder.to_power_sums, width, sums);
                }
                finder.decode(
                    geometry,
                    erasures,
                    &sums[start..count * width],
                    width,
                    (index * kernels.lanes()) as u16,
                    outcomes,
                );
            }
        }
    }
}
