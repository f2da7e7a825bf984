//! Codewords across equal shards.

mod builder;
mod checks;
mod correct;
mod direct;
mod foreign;
mod joint;
mod tiling;

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

pub use builder::{ShardCodecBuilder, ShardMatrix};
use checks::Checks;
use direct::{Rebuilder, Updater};
use foreign::Conversion;
use joint::JointFinder;
use tiling::{ShardRows, SplitRows, Tiling};

use crate::engine::{Engine, Erasures, ErrorFinder, Rows};
use crate::error::{check_erasures, check_length};
use crate::kernels::{self, Correction, MAX_OUTPUTS, WordKernels};
use crate::tables::Tables;
use crate::{Error, Kernel};

/// Encodes, checks and repairs shards of equal length. Each column, the symbols at one offset of
/// all the shards, is a codeword.
///
/// Shard r of n sits at the field element x = 2^d - n + r, the data first, and the sum of
/// symbol * x^i is zero for each i below the parity. The field has the standard polynomial.
/// [`ShardCodec::builder`] offers the matrices of other codecs.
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
    data: usize,
    parity: usize,
    /// The code, and the kernels of its field.
    checks: Checks,
    kernels: Arc<dyn WordKernels>,
    /// Up to this many rows are filled by a matrix, and more by the engine.
    most_direct: usize,
    /// The matrices for the parity rows, for missing rows, for a changed row, and of the checks.
    /// Each is made when it is first needed.
    encoder: Option<Rebuilder>,
    rebuilder: Option<Rebuilder>,
    updater: Option<Updater>,
    joint: Option<JointFinder>,
    /// How the engine sees the rows, and its field.
    conversion: Conversion,
    tables: Arc<Tables>,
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
        Self::builder(data, parity).field(degree).kernel(kernel).build()
    }

    /// Starts on a codec for so many data and parity shards, by default over GF(2^8).
    pub fn builder(data: usize, parity: usize) -> ShardCodecBuilder {
        ShardCodecBuilder::new(data, parity)
    }

    fn with_checks(
        checks: Checks,
        matrix: ShardMatrix,
        parity: usize,
        kernel: Kernel,
    ) -> Result<Self, Error> {
        let n = checks.points.len();
        let kernels = kernels::vector(&checks.tables, kernel);
        let (conversion, tables, points) = match matrix {
            ShardMatrix::Zech => (Conversion::None, checks.tables.clone(), checks.points.clone()),
            _ => Conversion::of(&checks)?,
        };
        let engine_kernels = match conversion {
            Conversion::Widened(_) => kernels::vector(&tables, kernel),
            _ => kernels.clone(),
        };
        let unit = engine_kernels.unit();
        let engine = Engine::new(&tables, engine_kernels, points, parity);
        Ok(Self {
            most_direct: if matrix == ShardMatrix::Zech { MAX_OUTPUTS } else { parity },
            tiling: Tiling::new(engine.tile(), unit, n),
            outcomes: vec![None; engine.tile()],
            flags: vec![false; n],
            corrupt: Vec::with_capacity(n),
            encoding: None,
            losses: None,
            finder: None,
            undo_log: None,
            encoder: None,
            rebuilder: None,
            updater: None,
            joint: None,
            data: n - parity,
            checks,
            kernels,
            conversion,
            tables,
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
        if self.parity <= self.most_direct {
            let encoder = self.encoder.get_or_insert_with(|| {
                let n = self.flags.len();
                let mut encoder = Rebuilder::new(&self.kernels, self.parity, n);
                encoder.set(&self.checks, self.parity, &Vec::from_iter(self.data..n));
                encoder
            });
            encoder.rebuild(rows, len);
            return Ok(());
        }
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        self.tiling.for_each(rows, len, self.data, |rows, bytes, _| {
            self.engine.rebuild(erasures, rows, bytes)
        });
        Ok(())
    }

    /// Brings the parity up to date after data shard `index` has changed from `old` to `new`,
    /// without the other data shards. If only a part has changed, pass that part of each shard.
    pub fn update(
        &mut self,
        index: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
    ) -> Result<(), Error> {
        if index >= self.data {
            return Err(Error::NotDataShard { index, data: self.data });
        }
        check_length("parity shards", self.parity, parity.len())?;
        let rows = [old, new].into_iter().chain(parity.iter().map(AsRef::as_ref));
        for (position, row) in rows.enumerate() {
            self.check_row(row, old.len(), Some(position))?;
        }
        self.updater
            .get_or_insert_with(|| Updater::new(&self.kernels, &self.checks, self.data))
            .update(&self.checks, index, [old, new], &mut ShardRows::writable(parity));
        Ok(())
    }

    /// Whether the parity agrees with the data.
    pub fn check(&mut self, shards: &[impl AsRef<[u8]>]) -> Result<bool, Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut ShardRows::read_only(shards);
        let len = self.prepare(rows, &[])?;
        if !matches!(self.conversion, Conversion::None) {
            return Ok(self.passes_checks(rows, len));
        }
        self.set_losses(&[]);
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
        self.rebuild_rows(rows, len, missing);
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
        self.correct_by_columns(rows, len, missing)?;
        Ok(&self.corrupt)
    }

    /// As [`correct`](Self::correct), but it also finds whole corrupt shards from all columns at
    /// once: one fewer than the parity that the missing shards leave, where a column alone allows
    /// half.
    ///
    /// That needs the errors of the corrupt shards to be linearly independent, as unrelated damage
    /// over more columns than there are such shards nearly always is. Other errors are decoded
    /// column by column, and if that fails, nothing is changed. Near the limit little parity is
    /// left to confirm the answer, so keep a checksum if wrong data matters.
    pub fn correct_jointly(
        &mut self,
        shards: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<&[usize], Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut ShardRows::writable(shards);
        let len = self.prepare(rows, missing)?;
        let mut finder = self.joint.take().unwrap_or_else(|| JointFinder::new(self));
        let result = self.correct_together(&mut finder, rows, len, missing);
        self.joint = Some(finder);
        result.map(|()| &self.corrupt[..])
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
        let columns = len / self.checks.tables.symbol_len();
        check_length("counts, one for each column", columns, errors.len())?;
        self.set_losses(missing);
        self.with_engine_rows(rows, len, |codec, rows, len| {
            codec.correct_each_column(rows, len, errors, corrupt)
        });
        Ok(())
    }

    fn rebuild_rows(&mut self, rows: &mut dyn SplitRows, len: usize, missing: &[usize]) {
        // Both ways are made ready, so that no later call allocates.
        let rebuilder = self.rebuilder.get_or_insert_with(|| {
            Rebuilder::new(&self.kernels, self.most_direct, self.flags.len())
        });
        let losses = self.losses.get_or_insert_with(|| Erasures::new(&self.engine));
        if missing.len() <= self.most_direct {
            rebuilder.set(&self.checks, self.parity, missing);
            rebuilder.rebuild(rows, len);
        } else {
            losses.set(&self.engine, missing);
            self.tiling
                .for_each(rows, len, 0, |rows, bytes, _| self.engine.rebuild(losses, rows, bytes));
        }
    }

    fn correct_by_columns(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        missing: &[usize],
    ) -> Result<(), Error> {
        self.set_losses(missing);
        self.with_engine_rows(rows, len, |codec, rows, len| {
            codec.correct_all_or_none(rows, len, missing)
        })
    }

    /// Tells the engine which rows are missing.
    fn set_losses(&mut self, missing: &[usize]) {
        self.losses.get_or_insert_with(|| Erasures::new(&self.engine)).set(&self.engine, missing);
    }

    /// Checks the arguments, and returns the length of a row.
    fn prepare(&mut self, rows: &impl Rows, missing: &[usize]) -> Result<usize, Error> {
        check_erasures(missing, self.parity, &mut self.flags)?;
        missing.iter().for_each(|&row| self.flags[row] = true);
        let len = self.check_rows(rows, |row| !self.flags[row]);
        missing.iter().for_each(|&row| self.flags[row] = false);
        len
    }

    /// The length of the rows, if all have the same whole number of symbols, and those that are read
    /// hold only field elements.
    fn check_rows(
        &self,
        rows: &impl Rows,
        is_read: impl Fn(usize) -> bool,
    ) -> Result<usize, Error> {
        let len = rows.row(0).len();
        let has_len = |row: usize| rows.row(row).len() == len;
        if self.checks.tables.order() == 256 && (0..self.flags.len()).all(has_len) {
            return Ok(len);
        }
        for row in 0..self.flags.len() {
            self.check_row(rows.row(row), len, is_read(row).then_some(row))?;
        }
        Ok(len)
    }

    /// Checks a row's length, and its symbols if it has a position among the rows that are read.
    fn check_row(&self, row: &[u8], len: usize, position: Option<usize>) -> Result<(), Error> {
        let tables = &self.checks.tables;
        let symbol_len = tables.symbol_len();
        check_length("bytes in each shard", len.next_multiple_of(symbol_len), row.len())?;
        position.map_or(Ok(()), |position| tables.check_symbols(row, position * len / symbol_len))
    }
}

const PREPARED: &str = "`set_losses` has run";

impl core::fmt::Debug for ShardCodec {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("ShardCodec")
            .field("data", &self.data)
            .field("parity", &self.parity)
            .finish_non_exhaustive()
    }
}
