//! Codewords across equal shards.

mod correct;
mod tiling;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use tiling::{ShardRows, Tiling};

use crate::engine::{Engine, Erasures, ErrorFinder, Rows};
use crate::error::{check_erasures, check_length};
use crate::kernels::{self, Correction};
use crate::tables::Tables;
use crate::{CodeBuilder, Error, Kernel};

/// Encodes, checks and repairs shards of equal length. Each column, the symbols at one offset of
/// all the shards, is a codeword.
///
/// Shard r of n sits at the field element x = 2^d - n + r, the data first, and the sum of
/// symbol * x^i is zero for each i below the parity. The field has the standard polynomial.
///
/// ```
/// use zech_codec::{Kernel, ShardCodec};
///
/// let mut codec = ShardCodec::new(8, 3, 3, Kernel::default())?;
/// let mut shards = [*b"one ", *b"two ", *b"six ", [0; 4], [0; 4], [0; 4]];
/// let (data, parity) = shards.split_at_mut(3);
/// codec.encode(data, parity)?;
///
/// shards[0] = [0; 4]; // known to be lost
/// shards[2] = *b"ten "; // corrupt, and nobody knows
/// assert_eq!(codec.correct(&mut shards, &[0])?, [2]);
/// assert_eq!(shards[..3].as_flattened(), b"one two six ");
/// # Ok::<(), zech_codec::Error>(())
/// ```
pub struct ShardCodec {
    tables: Arc<Tables>,
    data: usize,
    parity: usize,
    engine: Engine,
    tiling: Tiling,
    /// The parity rows as erasures, and the missing rows of the last call. Like the next two, each
    /// is made when it is first needed.
    encoding: Option<Erasures>,
    losses: Option<Erasures>,
    finder: Option<ErrorFinder>,
    undo_log: Option<Vec<Correction>>,
    /// For each column of a tile, its number of errors, or `None` if it cannot be decoded.
    outcomes: Vec<Option<u16>>,
    /// A flag for each row. Between calls, all are false.
    flags: Vec<bool>,
    /// What [`Self::correct`] returns.
    corrupt: Vec<usize>,
}

impl ShardCodec {
    /// A codec over GF(2^degree), which allows 2^degree - 1 shards in all.
    pub fn new(degree: u32, data: usize, parity: usize, kernel: Kernel) -> Result<Self, Error> {
        let n = data.saturating_add(parity);
        let tables = CodeBuilder::new().field(degree).lengths(n, data).build()?.tables;
        let kernels = kernels::vector(&tables, kernel);
        let unit = kernels.unit();
        let points = (tables.order() - n..tables.order()).map(|x| x as u16);
        let engine = Engine::new(&tables, kernels, points.collect(), parity);
        Ok(Self {
            tiling: Tiling::new(engine.tile(), unit, n),
            outcomes: vec![None; engine.tile()],
            flags: vec![false; n],
            corrupt: Vec::with_capacity(n),
            encoding: None,
            losses: None,
            finder: None,
            undo_log: None,
            tables,
            data,
            parity,
            engine,
        })
    }

    /// The number of data shards.
    pub fn data_shards(&self) -> usize {
        self.data
    }

    /// The number of parity shards.
    pub fn parity_shards(&self) -> usize {
        self.parity
    }

    /// Fills the parity shards.
    pub fn encode(
        &mut self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
    ) -> Result<(), Error> {
        check_length("data shards", self.data, data.len())?;
        check_length("parity shards", self.parity, parity.len())?;
        let rows = &mut ShardRows { read_only: data, writable: parity };
        let len = self.check_rows(rows, |row| row < data.len())?;
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        self.tiling.for_each(rows, len, self.data, |rows, bytes, _| {
            self.engine.rebuild(erasures, rows, bytes)
        });
        Ok(())
    }

    /// Whether the parity agrees with the data.
    pub fn check(&mut self, shards: &[impl AsRef<[u8]>]) -> Result<bool, Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut ShardRows::read_only(shards);
        let len = self.prepare(rows, &[])?;
        let losses = self.losses.as_ref().expect(PREPARED);
        let finder = self.finder.get_or_insert_with(|| ErrorFinder::new(&self.engine));
        let mut is_clean = true;
        self.tiling.for_each(rows, len, shards.len(), |rows, bytes, _| {
            is_clean = is_clean && self.engine.is_clean(finder, losses, rows, bytes);
        });
        Ok(is_clean)
    }

    /// Fills the missing shards, as many as the parity at most. It does not check the others.
    pub fn rebuild(
        &mut self,
        shards: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<(), Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut ShardRows::writable(shards);
        let len = self.prepare(rows, missing)?;
        let losses = self.losses.as_mut().expect(PREPARED);
        self.tiling
            .for_each(rows, len, 0, |rows, bytes, _| self.engine.rebuild(losses, rows, bytes));
        Ok(())
    }

    /// Fills the missing shards, and finds and fixes errors in the others. It returns the shards
    /// that had errors, in order.
    ///
    /// Each column may have e errors, in any shards, if 2e plus the missing shards is at most the
    /// parity. If any column fails, nothing is changed.
    pub fn correct(
        &mut self,
        shards: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<&[usize], Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut ShardRows::writable(shards);
        let len = self.prepare(rows, missing)?;
        self.correct_all_or_none(rows, len, missing)?;
        Ok(&self.corrupt)
    }

    /// As [`correct`](Self::correct), but each column stands alone, and only those that fail are
    /// left unchanged. `errors` gets the number of errors in each column, or `None` if it failed,
    /// and `corrupt` whether each shard had any.
    pub fn correct_columns(
        &mut self,
        shards: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
        missing: &[usize],
        errors: &mut [Option<u16>],
        corrupt: &mut [bool],
    ) -> Result<(), Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        check_length("flags, one for each shard", shards.len(), corrupt.len())?;
        let rows = &mut ShardRows::writable(shards);
        let len = self.prepare(rows, missing)?;
        check_length("counts, one for each column", len / self.tables.symbol_len(), errors.len())?;
        self.correct_each_column(rows, len, errors, corrupt);
        Ok(())
    }

    /// Checks the arguments, takes note of the missing rows, and returns the length of a row.
    fn prepare(&mut self, rows: &dyn Rows, missing: &[usize]) -> Result<usize, Error> {
        check_erasures(missing, self.parity, &mut self.flags)?;
        self.losses.get_or_insert_with(|| Erasures::new(&self.engine)).set(&self.engine, missing);
        missing.iter().for_each(|&row| self.flags[row] = true);
        let len = self.check_rows(rows, |row| !self.flags[row]);
        self.flags.fill(false);
        len
    }

    /// The length of the rows, if all have the same whole number of symbols, and those that are read
    /// hold only field elements.
    fn check_rows(&self, rows: &dyn Rows, is_read: impl Fn(usize) -> bool) -> Result<usize, Error> {
        let len = rows.row(0).len();
        let symbol_len = self.tables.symbol_len();
        for row in 0..self.flags.len() {
            check_length(
                "bytes in each shard",
                len.next_multiple_of(symbol_len),
                rows.row(row).len(),
            )?;
            if is_read(row) {
                self.tables.check_symbols(rows.row(row), row * len / symbol_len)?;
            }
        }
        Ok(len)
    }
}

const PREPARED: &str = "`prepare` has run";

impl core::fmt::Debug for ShardCodec {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("ShardCodec")
            .field("data", &self.data)
            .field("parity", &self.parity)
            .finish_non_exhaustive()
    }
}
