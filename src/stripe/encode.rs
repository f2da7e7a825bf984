//! The parity of a window.

use std::ops::Range;
use std::sync::Mutex;

use bytes::Bytes;
use rayon::prelude::*;

use super::tile::{columns_before_wrap, tiles};
use super::{Layout, Striper, lock};

/// Rows whose checksums are worth a job of their own.
const ROWS_PER_JOB: usize = 128;

impl Striper {
    /// The parity rows that follow `data` in the window.
    pub fn encode(&self, layout: &Layout, data: &[Bytes]) -> Vec<Bytes> {
        let stripes = (0..layout.stripes).into_par_iter();
        let parity = stripes.map(|stripe| self.encode_stripe(layout, stripe, data));
        interleave(parity.collect(), layout.data_rows..layout.rows())
    }

    /// As [`encode`](Self::encode), and the CRC-32 of each row of the window. A stripe's rows are
    /// summed right after they are coded, while they are in cache.
    pub fn encode_with_checksums(&self, layout: &Layout, data: &[Bytes]) -> (Vec<Bytes>, Vec<u32>) {
        let encode = |stripe| {
            let parity = self.encode_stripe(layout, stripe, data);
            let own_data = layout.members(stripe).map_while(|row| data.get(row));
            let rows: Vec<_> = own_data.chain(&parity).collect();
            let rows = rows.into_par_iter().with_min_len(ROWS_PER_JOB);
            let checksums: Vec<_> = rows.map(|row| crc32fast::hash(row)).collect();
            (parity, checksums)
        };
        let stripes: Vec<_> = (0..layout.stripes).into_par_iter().map(encode).collect();
        let (parity, checksums) = stripes.into_iter().unzip();
        (
            interleave(parity, layout.data_rows..layout.rows()),
            interleave(checksums, 0..layout.rows()),
        )
    }

    fn encode_stripe(&self, layout: &Layout, stripe: usize, data: &[Bytes]) -> Vec<Bytes> {
        debug_assert_eq!(data.len(), layout.data_rows);
        let data: Vec<_> =
            layout.members(stripe).map_while(|row| Some(&data.get(row)?[..])).collect();
        let parity: Vec<_> =
            (0..layout.parity).map(|_| Mutex::new(self.arena.take(layout.row_len))).collect();
        let wrap = columns_before_wrap(layout);
        [tiles(layout, 0..wrap), tiles(layout, wrap..layout.columns())]
            .concat()
            .into_par_iter()
            .for_each(|columns| {
                self.tiles.lend(|tile| {
                    tile.encode(layout, columns.clone(), &data);
                    for (rank, row) in (data.len()..).zip(&parity) {
                        tile.store(layout, rank, &columns, &mut lock(row));
                    }
                })
            });
        parity.iter().map(|row| std::mem::take(&mut *lock(row)).freeze()).collect()
    }
}

/// Takes one item for each of these rows of the window, from the list of the row's stripe.
fn interleave<T>(stripes: Vec<Vec<T>>, rows: Range<usize>) -> Vec<T> {
    let mut stripes: Vec<_> = stripes.into_iter().map(Vec::into_iter).collect();
    let count = stripes.len();
    rows.filter_map(|row| stripes[row % count].next()).collect()
}
