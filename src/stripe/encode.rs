//! The parity of a window.

use std::sync::Mutex;

use bytes::{Bytes, BytesMut};
use rayon::prelude::*;

use super::tile::{columns_before_wrap, tiles};
use super::{Layout, Striper, lock};

impl Striper {
    /// The parity rows that follow `data` in the window.
    pub fn encode(&self, layout: &Layout, data: &[Bytes]) -> Vec<Bytes> {
        debug_assert_eq!(data.len(), layout.data_rows);
        let mut stripes: Vec<_> = (0..layout.stripes)
            .into_par_iter()
            .map(|stripe| self.encode_stripe(layout, stripe, data).into_iter())
            .collect();
        (layout.data_rows..layout.rows())
            .filter_map(|row| stripes[row % layout.stripes].next())
            .map(BytesMut::freeze)
            .collect()
    }

    fn encode_stripe(&self, layout: &Layout, stripe: usize, data: &[Bytes]) -> Vec<BytesMut> {
        let data: Vec<_> =
            layout.members(stripe).map_while(|row| Some(&data.get(row)?[..])).collect();
        let parity: Vec<_> = (0..layout.parity).map(|_| self.arena.take(layout.row_len)).collect();
        let parity = Mutex::new(parity);
        let wrap = columns_before_wrap(layout);
        [tiles(layout, 0..wrap), tiles(layout, wrap..layout.columns())]
            .concat()
            .into_par_iter()
            .for_each(|columns| {
                self.with_tile(|tile| {
                    tile.encode(layout, columns.clone(), &data);
                    for (rank, row) in (data.len()..).zip(lock(&parity).iter_mut()) {
                        tile.store(layout, rank, &columns, row);
                    }
                })
            });
        std::mem::take(&mut lock(&parity))
    }
}
