//! The places and values of errors.
//!
//! Weighting each row by Γ at its point takes the erasures out of the syndromes. What is left
//! becomes power sums, and Berlekamp-Massey gives a locator for each codeword. It is evaluated at
//! every point, beside its derivative and the evaluator; Forney's formula is used only at the roots.

use std::ops::Range;

use zech_algebra::Ring;

use super::{Engine, Erasures, NO_ROW, Rows, Scratch, Shape, basis};
use crate::code::kernels::{Inputs, Root, Step};
use crate::simd::MOST_LANES;

/// An error in a tile.
#[derive(Clone, Copy)]
pub(in crate::code) struct Fix {
    pub row: u16,
    pub column: u16,
    pub value: u16,
}

/// How syndromes and the values of polynomials are found.
enum Method {
    /// By transforms, with the change of basis for each size of polynomial.
    Transforms(Vec<Vec<Step>>),
    /// By matrices: X_j at each point, and for each point its powers, the highest first. This wins
    /// with few parities, or scattered points.
    Matrices { syndromes: Vec<u16>, powers: Vec<u16> },
}

/// What the search for errors needs beyond the engine.
pub(in crate::code) struct Locator {
    method: Method,
    to_power_sums: Vec<Step>,
    massey: Scratch,
    polynomials: Scratch,
    values: Scratch,
    roots: Vec<Root>,
    /// The errors of the last tile, in the codewords that could be decoded.
    pub fixes: Vec<Fix>,
}

impl Locator {
    pub fn new(engine: &Engine) -> Self {
        let shape @ Shape { tables, kernels, points, parity, tile, .. } = &engine.shape;
        let (size, most, unit) = (shape.group(*parity), parity / 2, kernels.unit());
        let method = match Erasures::new(engine).fold_cost(shape, size) {
            Some(cost) if cost < points.len() * parity => {
                let sizes = (0..=shape.group(most + 1).ilog2()).map(|level| 1 << level);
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
            massey: Scratch::new(3 * (parity + 1) * unit),
            polynomials: Scratch::new(3 * size * unit),
            values: Scratch::new(3 * size * unit),
            roots: Vec::with_capacity((most + 1) * kernels.lanes()),
            fixes: Vec::with_capacity(most * tile / tables.symbol_len()),
        }
    }

    /// Lists in `roots` the zeros of the locators of some lanes, at rows that are not erased.
    fn search(
        &mut self,
        shape: &Shape,
        erasures: &Erasures,
        count: usize,
        order: usize,
        live: u64,
    ) {
        let (kernels, width) = (&*shape.kernels, 3 * shape.kernels.unit());
        let work = self.massey.get((count + 1) * width);
        self.roots.clear();
        match &self.method {
            Method::Transforms(to_folded) => {
                let size = shape.group(order + 1);
                let (polynomials, values) =
                    (self.polynomials.get(size * width), self.values.get(size * width));
                kernels.polynomials(work, count, order, polynomials);
                kernels.run(&to_folded[size.ilog2() as usize], width, polynomials);
                for first in erasures.groups(shape, size) {
                    values.copy_from_slice(polynomials);
                    kernels.unfold(values, first, width);
                    kernels.roots(values, first - shape.block.start, live, &mut self.roots);
                }
            }
            Method::Matrices { powers, .. } => {
                let (pitch, batch) = (shape.parity / 2 + 1, shape.group(shape.parity));
                let polynomials = self.polynomials.get((order + 1) * width);
                kernels.polynomials(work, count, order, polynomials);
                for (index, matrix) in powers.chunks(batch * pitch).enumerate() {
                    let values = self.values.get(matrix.len() / pitch * width);
                    kernels.mix(
                        &matrix[pitch - order - 1..],
                        pitch,
                        Inputs::Scratch(polynomials),
                        order + 1,
                        width,
                        values,
                    );
                    kernels.roots(values, index * batch, live, &mut self.roots);
                }
                let slot = |row: u16| {
                    (usize::from(shape.points[usize::from(row)]) - shape.block.start) as u16
                };
                self.roots.iter_mut().for_each(|root| root.point = slot(root.point));
            }
        }
    }

    /// Decodes the codewords of one unit, from the first of its `count` power sums.
    fn decode(
        &mut self,
        shape: &Shape,
        erasures: &Erasures,
        sums: &[u8],
        width: usize,
        column: usize,
        outcomes: &mut [Option<u16>],
    ) {
        let (kernels, count) = (&*shape.kernels, shape.parity - erasures.rows.len());
        let orders =
            kernels.massey(sums, width, count, self.massey.get(3 * (count + 1) * kernels.unit()));
        let (mut live, mut greatest) = (0, 0);
        for (lane, &order) in orders[..outcomes.len()].iter().enumerate() {
            let is_live = order > 0 && usize::from(order) <= count / 2;
            (live, greatest) =
                (live | u64::from(is_live) << lane, greatest.max(order * u16::from(is_live)));
        }
        // A codeword is decoded only if its locator has as many roots among the rows as its order.
        let mut found = [0; MOST_LANES];
        let row_of = |root: &Root| erasures.slots[usize::from(root.point)];
        self.roots.clear();
        if live != 0 {
            self.search(shape, erasures, count, greatest.into(), live);
            self.roots.iter().for_each(|root| {
                found[usize::from(root.lane) % MOST_LANES] += u16::from(row_of(root) != NO_ROW)
            });
        }
        for ((outcome, order), found) in outcomes.iter_mut().zip(orders).zip(found) {
            *outcome = (order == found).then_some(order);
        }
        let (tables, weights) = (&*shape.tables, erasures.weights.get(shape.group(shape.parity)..));
        let is_fix =
            |root: &&Root| row_of(root) != NO_ROW && outcomes[usize::from(root.lane)].is_some();
        self.fixes.extend(self.roots.iter().filter(is_fix).map(|root| {
            let (row, value) = (row_of(root), tables.div(root.evaluator, root.slope));
            let value =
                weights.map_or(value, |weights| tables.div(value, weights[usize::from(row)]));
            Fix { row, column: column as u16 + root.lane, value }
        }));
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
                    index * kernels.lanes(),
                    outcomes,
                );
            }
        }
    }
}
