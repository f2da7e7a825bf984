//! Erasures and errors across a stripe, a tile of columns at a time.
//!
//! Row r sits at a point x_r of the field, and a column is a codeword if the sum of c_r f(x_r) is
//! zero for every polynomial f of degree below m. Let X_j be the product of the s_l over the set bits
//! l of j. These span the polynomials too, so the sums T_j for f = X_j are syndromes, and the
//! transposed FFT *folds* each aligned group of rows onto them in O(log m) products a symbol.
//!
//! *Unfolding* T at any group gives the word on that group that has those syndromes. It is also the
//! values there of one polynomial, whose coefficients T lists from the last, in the basis of the
//! products of s_l + 1. So the same two transforms rebuild erasures, and search for roots.

mod basis;
mod erasures;
mod locate;
mod rebuild;
mod scratch;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use erasures::Erasures;
pub(crate) use locate::Locator;
pub(crate) use scratch::Scratch;

use super::kernels::{Fix, Inputs, Kernels, NO_ROW, RADIX};
use super::tables::{Tables, add_to_symbol};

/// The bytes of a tile's syndromes. Long runs of each row matter more than the first-level cache.
const TILE_BYTES: usize = 64 << 10;
const WIDEST_TILE: usize = 2048;
/// A narrower tile would spend its time fetching twiddles.
const NARROWEST_TILE: usize = 512;

/// The rows of a stripe.
pub(super) trait Rows {
    fn row(&self, index: usize) -> &[u8];
    fn row_mut(&mut self, index: usize) -> &mut [u8];

    /// Corrects the errors of the tile that starts at a column.
    fn apply(&mut self, symbol_len: usize, fixes: &[Fix], first: usize) {
        for fix in fixes {
            add_to_symbol(
                self.row_mut(fix.row.into()),
                symbol_len,
                first + usize::from(fix.column),
                fix.value,
            );
        }
    }
}

/// Rows of one width, end to end.
pub(super) struct Packed<'a>(pub &'a mut [u8], pub usize);

impl Rows for Packed<'_> {
    fn row(&self, index: usize) -> &[u8] {
        &self.0[index * self.1..][..self.1]
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        &mut self.0[index * self.1..][..self.1]
    }
}

/// A code's points, and room to work.
pub(super) struct Engine {
    shape: Shape,
    /// The tile's syndromes, a second set of as many rows, and a third.
    syndromes: Scratch,
    work: Scratch,
    spare: Scratch,
}

/// What does not change.
pub(super) struct Shape {
    tables: Arc<Tables>,
    kernels: Arc<dyn Kernels>,
    points: Vec<u16>,
    parity: usize,
    /// The least aligned block of the field that holds all the points, and a group.
    block: Range<usize>,
    /// The widest tile, in bytes.
    tile: usize,
}

impl Engine {
    pub fn new(
        tables: &Arc<Tables>,
        kernels: Arc<dyn Kernels>,
        points: Vec<u16>,
        parity: usize,
    ) -> Self {
        let (order, lowest) = (tables.order(), points.iter().min().map_or(0, |&x| usize::from(x)));
        let block = order - (order - lowest).next_power_of_two().max(RADIX).min(order)..order;
        let tile = match kernels.lanes() {
            1 => kernels.unit(),
            _ => (TILE_BYTES / parity.next_power_of_two()).clamp(NARROWEST_TILE, WIDEST_TILE),
        };
        let shape = Shape { tables: tables.clone(), kernels, points, parity, block, tile };
        let scratch = || Scratch::new(shape.group(parity) * tile);
        Self { syndromes: scratch(), work: scratch(), spare: scratch(), shape }
    }

    /// The most bytes of each row that one call takes.
    pub fn tile(&self) -> usize {
        self.shape.tile
    }

    /// Folds the rows that are not erased onto the first `size` syndromes.
    fn fold(&mut self, erasures: &Erasures, rows: &dyn Rows, bytes: &Range<usize>, size: usize) {
        let (shape, width) = (&self.shape, bytes.len());
        let (sums, work) = (self.syndromes.get(size * width), self.work.get(size * width));
        let slot = |x: usize| erasures.slots.get(x - shape.block.start).copied().unwrap_or(NO_ROW);
        let row_at = |x| row_or_zeros(rows, slot(x), bytes);
        sums.fill(0);
        for first in erasures.groups(shape, size) {
            shape.kernels.fold_rows(&row_at, first, width, work, sums);
        }
    }
}

impl Shape {
    /// The size of the groups that give `count` syndromes.
    fn group(&self, count: usize) -> usize {
        count.next_power_of_two().max(RADIX).min(self.block.len())
    }

    /// What a transform of a group costs, in the products of a matrix.
    fn transform_cost(size: usize) -> usize {
        size * (size.ilog2() as usize + 1)
    }

    /// Multiplies the rows that are not erased by a matrix that has a column for every row.
    fn mix_rows(
        &self,
        matrix: &[u16],
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
        outputs: &mut [u8],
    ) {
        let row = |index: usize| {
            row_or_zeros(
                rows,
                erasures.slots[usize::from(self.points[index]) - self.block.start],
                bytes,
            )
        };
        self.kernels.mix(
            matrix,
            self.points.len(),
            Inputs::Rows(&row),
            self.points.len(),
            bytes.len(),
            outputs,
        );
    }
}

fn row_or_zeros<'a>(rows: &'a dyn Rows, slot: u16, bytes: &Range<usize>) -> &'a [u8] {
    static ZEROS: [u8; WIDEST_TILE] = [0; WIDEST_TILE];
    if slot == NO_ROW { &ZEROS } else { &rows.row(slot.into())[bytes.clone()] }
}
