//! Erasures and errors across a stripe, a tile of columns at a time.
//!
//! Row r sits at a point x_r of the field, and a column is a codeword if the sum of c_r f(x_r) is
//! zero for every polynomial f of degree below m. The syndromes T_j are those sums for f = X_j, the
//! basis of the additive FFT, and the transposed FFT of each aligned group of rows gives them in
//! O(log m) products a symbol. Its inverse evaluates a polynomial on a group, so the same two
//! transforms rebuild erasures and search for roots. docs/kernels.md has the notation and proofs.

mod basis;
mod erasures;
#[cfg(test)]
mod identities;
mod locate;
mod rebuild;
mod scratch;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use erasures::Erasures;
pub(crate) use locate::ErrorFinder;
pub(crate) use scratch::Scratch;

use super::kernels::{Correction, Inputs, Kernels, NO_ROW, RADIX, SyndromeJob};
use super::tables::{Tables, add_to_symbol};

/// The bytes of a tile's syndromes. Long runs of each row matter more than the first-level cache.
const TILE_BYTES: usize = 64 << 10;
const WIDEST_TILE: usize = 2048;
/// A narrower tile would spend its time fetching twiddles.
const NARROWEST_TILE: usize = 512;

static ZEROS: [u8; WIDEST_TILE] = [0; WIDEST_TILE];

/// The rows of a stripe.
pub(super) trait Rows {
    fn row(&self, index: usize) -> &[u8];
    fn row_mut(&mut self, index: usize) -> &mut [u8];

    /// Copies the wide symbol at an offset of each of some rows, and zero for `NO_ROW`.
    fn gather(&self, rows: &[u16], offset: usize, symbols: &mut [[u8; 2]]) {
        for (symbol, &row) in symbols.iter_mut().zip(rows) {
            *symbol = match row {
                NO_ROW => [0; 2],
                _ => self.row(row.into())[offset..].as_chunks().0[0],
            };
        }
    }

    /// Adds each correction to its symbol, with columns counted from `first`.
    fn apply(&mut self, symbol_len: usize, corrections: &[Correction], first: usize) {
        // With the width known, the loop is about half as long.
        let mut apply = |symbol_len: usize| {
            for &Correction { row, column, value } in corrections {
                let row = self.row_mut(row.into());
                add_to_symbol(row, symbol_len, first + usize::from(column), value);
            }
        };
        if symbol_len == 1 { apply(1) } else { apply(2) }
    }
}

/// Rows of one width, end to end.
pub(crate) struct PackedRows<'a> {
    pub bytes: &'a mut [u8],
    pub width: usize,
}

impl<'a> PackedRows<'a> {
    pub fn new(bytes: &'a mut [u8], width: usize) -> Self {
        Self { bytes, width }
    }
}

impl Rows for PackedRows<'_> {
    fn row(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.width..][..self.width]
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        &mut self.bytes[index * self.width..][..self.width]
    }
}

/// Rebuilds and decodes the columns of one code. Its methods take a tile: the same bytes of each row,
/// in whole units and no more than [`Self::tile`].
pub(crate) struct Engine {
    geometry: Geometry,
    /// The syndromes of the last tile, a row each, and two more buffers of that size.
    syndromes: Scratch,
    work: Scratch,
    spare: Scratch,
}

/// Where a code's rows sit in the field.
struct Geometry {
    tables: Arc<Tables>,
    kernels: Arc<dyn Kernels>,
    /// The point of each row. They are distinct, and not zero.
    points: Vec<u16>,
    parity: usize,
    /// The shortest aligned range at the end of the field that holds all the points, and a group.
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
        let order = tables.order();
        let lowest = points.iter().min().map_or(0, |&x| usize::from(x));
        let block = order - (order - lowest).next_power_of_two().max(RADIX).min(order)..order;
        let tile = match kernels.lanes() {
            1 => kernels.unit(),
            _ => (TILE_BYTES / parity.next_power_of_two()).clamp(NARROWEST_TILE, WIDEST_TILE),
        };
        let geometry = Geometry { tables: tables.clone(), kernels, points, parity, block, tile };
        let scratch = || Scratch::new(geometry.group_size(parity) * tile);
        Self { syndromes: scratch(), work: scratch(), spare: scratch(), geometry }
    }

    /// The most bytes of each row that one call takes.
    pub fn tile(&self) -> usize {
        self.geometry.tile
    }

    /// Adds to `sums`, which has a row for each parity symbol, the syndromes of the consecutive rows
    /// from `first` on. The points must be consecutive too.
    pub fn add_syndromes(
        &mut self,
        first: usize,
        rows: &[&[u8]],
        bytes: &Range<usize>,
        sums: &mut [u8],
    ) {
        let size = self.geometry.group_size(self.geometry.parity);
        let width = bytes.len();
        let start = usize::from(self.geometry.points[first]);
        let row_at = |x: usize| {
            rows.get(x.wrapping_sub(start)).map_or(&ZEROS[..], |row| &row[bytes.clone()])
        };
        let syndromes = self.syndromes.get(size * width);
        self.geometry.kernels.syndromes(SyndromeJob {
            row_at: &row_at,
            gather: &|_, _| unreachable!("partial sums are of whole vectors"),
            groups: &mut (start / size * size..start + rows.len()).step_by(size),
            width,
            sums: syndromes,
            word_at: None,
            work: self.work.get(size * width),
            spare: self.spare.get(size * width),
        });
        sums.iter_mut().zip(syndromes).for_each(|(sum, term)| *sum ^= *term);
    }

    /// Sets the first `size` syndromes, a power of two, to those of the rows that are not erased. With
    /// `word_at`, they are replaced by the word that has them on the group at that point.
    fn syndromes_by_fft(
        &mut self,
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
        size: usize,
        word_at: Option<usize>,
    ) {
        let geometry = &self.geometry;
        let width = bytes.len();
        let row_at = |x: usize| {
            let row = erasures.row_at_point.get(x - geometry.block.start);
            row_or_zeros(rows, row.copied().unwrap_or(NO_ROW), bytes)
        };
        geometry.kernels.syndromes(SyndromeJob {
            row_at: &row_at,
            gather: &|first, symbols| {
                let group = &erasures.row_at_point[first - geometry.block.start..];
                rows.gather(group, bytes.start, symbols);
            },
            groups: &mut erasures.groups(geometry, size),
            width,
            sums: self.syndromes.get(size * width),
            word_at,
            work: self.work.get(size * width),
            spare: self.spare.get(size * width),
        });
    }
}

impl Geometry {
    /// The size of the groups that give `count` syndromes.
    fn group_size(&self, count: usize) -> usize {
        count.next_power_of_two().max(RADIX).min(self.block.len())
    }

    /// What a transform of a group costs, in the products of a matrix: two for each butterfly, and
    /// one for moving each row.
    fn transform_cost(size: usize) -> usize {
        size * (size.ilog2() as usize + 1)
    }

    /// Multiplies the rows that are not erased by a matrix that has a column for every row.
    fn syndromes_by_matrix(
        &self,
        matrix: &[u16],
        erasures: &Erasures,
        rows: &dyn Rows,
        bytes: &Range<usize>,
        outputs: &mut [u8],
    ) {
        let row = |index: usize| {
            row_or_zeros(rows, erasures.row_at(self, self.points[index].into()), bytes)
        };
        self.kernels.mul_matrix(
            matrix,
            self.points.len(),
            Inputs::Rows(&row),
            self.points.len(),
            bytes.len(),
            outputs,
        );
    }
}

fn row_or_zeros<'a>(rows: &'a dyn Rows, row_index: u16, bytes: &Range<usize>) -> &'a [u8] {
    if row_index == NO_ROW { &ZEROS } else { &rows.row(row_index.into())[bytes.clone()] }
}
