//! The positions and values of errors.
//!
//! Weighting each row by Γ at its point takes the erasures out of the syndromes. What is left
//! becomes power sums, and Berlekamp-Massey gives a locator for each codeword. The Chien search
//! evaluates it at every point, and Forney's formula gives the error at each root. Those two steps
//! differ with the width of a symbol, and are in `narrow` and `wide`.

mod narrow;
mod wide;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use narrow::NarrowFinder;
use wide::WideFinder;

use super::{Engine, Erasures, Geometry, Rows, Scratch, basis};
use crate::kernels::{Correction, Orders, RowOp, SearchKernel};

/// How syndromes are found.
enum SyndromeMethod {
    Fft,
    /// X_j at each point. This wins with few parities, or scattered points.
    Matrix(Vec<u16>),
}

enum RootFinder {
    Narrow(Box<NarrowFinder>),
    Wide(WideFinder),
}

/// What locating errors needs beyond the engine.
pub(crate) struct ErrorFinder {
    method: SyndromeMethod,
    to_power_sums: Vec<RowOp>,
    key_equation: Scratch,
    roots: RootFinder,
    /// The errors of the last tile, in the codewords that could be decoded.
    pub corrections: Vec<Correction>,
}

/// The power sums of one unit: the first unit of each of `count` rows of `width` bytes.
struct PowerSums<'a> {
    rows: &'a [u8],
    width: usize,
    count: usize,
}

/// The solved key equation of one unit.
struct Solved<'a> {
    /// As `Kernels::berlekamp_massey` leaves them.
    connection: &'a [u8],
    evaluator: &'a [u8],
    orders: Orders,
    /// A bit for each lane that has errors, but not too many; and the greatest order among those.
    lanes: u64,
    degree: usize,
    /// The column of lane 0 in its tile.
    first_column: u16,
}

impl Solved<'_> {
    /// Sets the outcomes, given the roots found in each lane, and returns those of `self.lanes` that
    /// are decoded. A codeword is decoded if its locator has as many roots among the rows as its order.
    fn judge(&self, roots: &Orders, outcomes: &mut [Option<u16>]) -> u64 {
        let mut decoded = self.lanes;
        for (lane, ((outcome, &order), &roots)) in
            outcomes.iter_mut().zip(&self.orders).zip(roots).enumerate()
        {
            *outcome = (order == roots).then_some(order);
            decoded &= !(u64::from(order != roots) << lane);
        }
        decoded
    }
}

/// For each l that a locator may need, the change to the mirrored basis for degree 2^l.
fn mirroring_ops(geometry: &Geometry) -> Vec<Vec<RowOp>> {
    let levels = 0..=(geometry.parity / 2).max(2).next_power_of_two().ilog2();
    levels.map(|level| basis::to_mirrored_basis(&geometry.tables, 1 << level)).collect()
}

impl ErrorFinder {
    pub fn new(engine: &Engine) -> Self {
        let geometry @ Geometry { tables, kernels, points, parity, tile, .. } = &engine.geometry;
        let size = geometry.group_size(*parity);
        let method = match Erasures::new(engine).fft_cost(geometry, size) {
            Some(cost) if cost < points.len() * parity => SyndromeMethod::Fft,
            _ => SyndromeMethod::Matrix(basis::syndrome_matrix(tables, points, *parity)),
        };
        let roots = match kernels.search() {
            SearchKernel::Narrow(_) => RootFinder::Narrow(NarrowFinder::new(geometry).into()),
            SearchKernel::Wide(_) => RootFinder::Wide(WideFinder::new(geometry, &method)),
        };
        Self {
            method,
            to_power_sums: basis::to_power_sums(tables, size),
            key_equation: Scratch::new(kernels.berlekamp_massey_len(*parity)),
            roots,
            corrections: Vec::with_capacity(parity / 2 * tile / tables.symbol_len()),
        }
    }

    /// Takes note of the erased rows, for the units that follow.
    fn set_erasures(&mut self, geometry: &Geometry, erasures: &Erasures) {
        if let RootFinder::Narrow(finder) = &mut self.roots {
            finder.set_erasures(geometry, erasures);
        }
    }

    /// Decodes the codewords of one unit.
    fn decode_unit(
        &mut self,
        geometry: &Geometry,
        erasures: &Erasures,
        sums: PowerSums,
        first_column: u16,
        outcomes: &mut [Option<u16>],
    ) {
        let kernels = &*geometry.kernels;
        let count = sums.count;
        let work = self.key_equation.get(kernels.berlekamp_massey_len(count));
        let orders = kernels.berlekamp_massey(sums.rows, sums.width, count, work);
        let (connection, evaluator) = work.split_at((count / 2 + 1) * kernels.unit());
        let mut solved =
            Solved { connection, evaluator, orders, lanes: 0, degree: 0, first_column };
        for (lane, &order) in orders[..outcomes.len()].iter().enumerate() {
            let degree = if usize::from(order) <= count / 2 { order.into() } else { 0 };
            solved.lanes |= u64::from(degree > 0) << lane;
            solved.degree = solved.degree.max(degree);
        }
        if solved.lanes == 0 {
            solved.judge(&[0; _], outcomes);
            return;
        }
        let corrections = &mut self.corrections;
        match (&mut self.roots, kernels.search()) {
            (RootFinder::Narrow(finder), SearchKernel::Narrow(kernel)) => {
                finder.search(geometry, kernel, &solved, outcomes, corrections);
            }
            (RootFinder::Wide(finder), SearchKernel::Wide(kernel)) => {
                finder.search(geometry, erasures, kernel, &solved, outcomes, corrections);
            }
            _ => unreachable!("the finder was made for these kernels"),
        }
    }
}

impl Engine {
    /// The first m syndromes of the rows that are not erased.
    fn find_syndromes(
        &mut self,
        finder: &ErrorFinder,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
    ) -> &[u8] {
        let parity = self.geometry.parity;
        let len = parity * bytes.len();
        match &finder.method {
            SyndromeMethod::Fft => {
                let size = self.geometry.group_size(parity);
                self.syndromes_by_fft(erasures, rows, bytes, size, None);
            }
            SyndromeMethod::Matrix(matrix) => {
                let syndromes = self.syndromes.get(len);
                self.geometry.syndromes_by_matrix(matrix, erasures, rows, bytes, syndromes);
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
        let syndromes = self.find_syndromes(finder, erasures, rows, &bytes);
        syndromes.iter().fold(0, |bits, byte| bits | byte) == 0
    }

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
        let count = sums.len().div_ceil(width);
        finder.corrections.clear();
        finder.set_erasures(&self.geometry, erasures);
        for (index, outcomes) in outcomes.chunks_mut(kernels.lanes()).enumerate() {
            let first_column = (index * kernels.lanes()) as u16;
            let sums = PowerSums { rows: &sums[index * kernels.unit()..], width, count };
            finder.decode_unit(&self.geometry, erasures, sums, first_column, outcomes);
        }
    }

    /// Lists in the finder the errors in some bytes of the rows that are not erased. Each column's
    /// outcome is its number of errors, or `None` if it cannot be decoded.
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
            if kernels.is_zero(&sums[start..], width, count) {
                continue;
            }
            if !core::mem::replace(&mut is_converted, true) {
                kernels.apply_row_ops(&finder.to_power_sums, width, sums);
                finder.set_erasures(geometry, erasures);
            }
            let first_column = (index * kernels.lanes()) as u16;
            let sums = PowerSums { rows: &sums[start..], width, count };
            finder.decode_unit(geometry, erasures, sums, first_column, outcomes);
        }
        if count < parity {
            let weights = &erasures.weights[size..];
            for correction in &mut finder.corrections {
                let weight = weights[usize::from(correction.row)];
                correction.value = geometry.tables.div(correction.value, weight);
            }
        }
    }
}
