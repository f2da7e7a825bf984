//! Parity that is gathered a few shards at a time, so that the others need not be in memory.
//!
//! Syndromes are linear: those of a stripe are the sum of those of its parts. So it is enough to
//! hold one row of sums for each parity shard.

use core::ops::Range;

use crate::engine::{Engine, Erasures, Rows};
use crate::{CodeBuilder, Error, Kernel, kernels};

/// The code of a [`ShardCodec`](crate::ShardCodec), for shards that arrive in groups.
///
/// All shards have one length, a multiple of [`Self::GRAIN`]. The *sums* are that length times the
/// parity, start as zeros, and have no meaning outside this type.
///
/// Only `zech` may use it: it is no part of the stable interface.
pub struct PartialEncoder {
    engine: Engine,
    parity: Erasures,
    data: usize,
}

impl PartialEncoder {
    /// A whole number of units on every backend.
    pub const GRAIN: usize = 128;

    /// Takes what [`ShardCodec::new`](crate::ShardCodec::new) does.
    pub fn new(degree: u32, data: usize, parity: usize, kernel: Kernel) -> Result<Self, Error> {
        let n = data.saturating_add(parity);
        let tables = CodeBuilder::new().field(degree).lengths(n, data).build()?.tables;
        let points = (tables.order() - n..tables.order()).map(|x| x as u16);
        let engine =
            Engine::new(&tables, kernels::vector(&tables, kernel), points.collect(), parity);
        Ok(Self { parity: Erasures::of_parity(&engine), engine, data })
    }

    /// Adds the shards from number `first` on, which may be parity shards too.
    pub fn add(&mut self, first: usize, shards: &[&[u8]], sums: &mut [u8]) {
        let Some(len) = shards.first().map(|shard| shard.len()) else { return };
        let count = sums.len() / len;
        for bytes in self.tiles(len) {
            let sums = &mut sums[count * bytes.start..count * bytes.end];
            self.engine.add_syndromes(first, shards, &bytes, sums);
        }
    }

    /// Fills the parity shards that, with zeros for data, have the same syndromes as all that was
    /// added. If that was the data, they are its parity.
    pub fn finish(&mut self, sums: &[u8], parity: &mut [&mut [u8]]) {
        let count = parity.len();
        let rows = &mut ParityRows { first: self.data, parity };
        for bytes in self.tiles(sums.len() / count) {
            let sums = &sums[count * bytes.start..count * bytes.end];
            self.engine.rebuild_from_syndromes(&mut self.parity, sums, rows, bytes);
        }
    }

    fn tiles(&self, len: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        assert!(len.is_multiple_of(Self::GRAIN), "shards are whole grains");
        let tile = self.engine.tile();
        (0..len).step_by(tile).map(move |start| start..len.min(start + tile))
    }
}

/// The last rows of a stripe. No other may be asked for.
struct ParityRows<'a, 'b> {
    first: usize,
    parity: &'a mut [&'b mut [u8]],
}

impl Rows for ParityRows<'_, '_> {
    fn row(&self, index: usize) -> &[u8] {
        self.parity[index - self.first]
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        self.parity[index - self.first]
    }
}
