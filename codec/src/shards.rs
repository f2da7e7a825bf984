//! Codewords across equal shards.

use std::ops::Range;
use std::sync::Arc;

use super::engine::{Engine, Erasures, Locator, Packed, Rows, Scratch};
use super::error::{check_erasures, check_length};
use super::tables::Tables;
use super::{CodeBuilder, Error, Kernel, kernels};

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
    encoding: Option<Erasures>,
    losses: Option<Erasures>,
    locator: Option<Locator>,
    outcomes: Vec<Option<u16>>,
    flags: Vec<bool>,
    corrupt: Vec<usize>,
}

impl ShardCodec {
    /// A codec over GF(2^degree), which allows 2^degree - 1 shards in all.
    pub fn new(degree: u32, data: usize, parity: usize, kernel: Kernel) -> Result<Self, Error> {
        let n = data.saturating_add(parity);
        let tables = CodeBuilder::new().field(degree).lengths(n, data).build()?.tables;
        let kernels = kernels::vector(&tables, kernel);
        let (unit, points) =
            (kernels.unit(), (tables.order() - n..tables.order()).map(|x| x as u16));
        let engine = Engine::new(&tables, kernels, points.collect(), parity);
        Ok(Self {
            tiling: Tiling { tile: engine.tile(), unit, n, tail: Scratch::new(n * unit) },
            outcomes: vec![None; engine.tile()],
            flags: vec![false; n],
            corrupt: Vec::with_capacity(n),
            encoding: None,
            losses: None,
            locator: None,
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
        let rows = &mut Split(data, parity);
        let (len, first) = (self.check_rows(rows, |_, row| row < data.len())?, self.data);
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        self.tiling.each(
            rows,
            len,
            |row| row >= first,
            |rows, bytes, _| self.engine.rebuild(erasures, rows, bytes, false),
        );
        Ok(())
    }

    /// Whether the parity agrees with the data.
    pub fn check(&mut self, shards: &[impl AsRef<[u8]>]) -> Result<bool, Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut Split(shards, &mut [[0u8; 0]; 0]);
        let (len, mut is_clean) = (self.prepare(rows, &[])?, true);
        let (losses, locator) = (
            self.losses.as_ref().expect(PREPARED),
            self.locator.get_or_insert_with(|| Locator::new(&self.engine)),
        );
        self.tiling.each(
            rows,
            len,
            |_| false,
            |rows, bytes, _| {
                is_clean = is_clean && self.engine.is_clean(locator, losses, rows, bytes);
            },
        );
        Ok(is_clean)
    }

    /// Fills the missing shards, as many as the parity at most. It believes the others.
    pub fn rebuild(
        &mut self,
        shards: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
        missing: &[usize],
    ) -> Result<(), Error> {
        check_length("shards", self.flags.len(), shards.len())?;
        let rows = &mut Split(&[[0u8; 0]; 0], shards);
        let len = self.prepare(rows, missing)?;
        let losses = self.losses.as_mut().expect(PREPARED);
        self.tiling.each(
            rows,
            len,
            |_| true,
            |rows, bytes, _| self.engine.rebuild(losses, rows, bytes, false),
        );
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
        let rows = &mut Split(&[[0u8; 0]; 0], shards);
        let (len, mut worst) = (self.prepare(rows, missing)?, Some(0));
        self.decode(rows, len, false, |_, outcomes| {
            worst = outcomes.iter().fold(worst, |worst, &errors| Some(worst?.max(errors?)));
        });
        self.corrupt.clear();
        if worst.ok_or(Error::Uncorrectable)? == 0 {
            self.rebuild(shards, missing)?;
        } else {
            self.decode(rows, len, true, |_, _| {});
            let flags = self.flags.iter_mut().map(std::mem::take).enumerate();
            self.corrupt.extend(flags.filter_map(|(row, is_set)| is_set.then_some(row)));
        }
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
        let rows = &mut Split(&[[0u8; 0]; 0], shards);
        let len = self.prepare(rows, missing)?;
        check_length("counts, one for each column", len / self.tables.symbol_len(), errors.len())?;
        self.decode(rows, len, true, |first, outcomes| {
            errors[first..]
                .iter_mut()
                .zip(outcomes)
                .for_each(|(errors, outcome)| *errors = *outcome);
        });
        corrupt.copy_from_slice(&self.flags);
        self.flags.fill(false);
        Ok(())
    }

    /// Reports the outcomes of each tile, with its first column. If it `applies` them, it flags the
    /// rows that it corrects.
    fn decode(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        applies: bool,
        mut report: impl FnMut(usize, &[Option<u16>]),
    ) {
        let (losses, locator) = (
            self.losses.as_mut().expect(PREPARED),
            self.locator.get_or_insert_with(|| Locator::new(&self.engine)),
        );
        let symbol_len = self.tables.symbol_len();
        self.tiling.each(
            rows,
            len,
            |_| applies,
            |rows, bytes, offset| {
                let outcomes = &mut self.outcomes[..bytes.len() / symbol_len];
                self.engine.locate(locator, losses, rows, bytes.clone(), outcomes);
                report(offset / symbol_len, outcomes);
                if applies {
                    rows.apply(symbol_len, &locator.fixes, bytes.start / symbol_len);
                    locator.fixes.iter().for_each(|fix| self.flags[usize::from(fix.row)] = true);
                    self.engine.rebuild_some(
                        losses,
                        rows,
                        bytes,
                        locator.fixes.is_empty(),
                        outcomes,
                    );
                }
            },
        );
    }

    /// Checks the arguments, takes note of the missing rows, and returns the length of a row.
    fn prepare(&mut self, rows: &dyn Rows, missing: &[usize]) -> Result<usize, Error> {
        check_erasures(missing, self.parity, &mut self.flags)?;
        self.losses.get_or_insert_with(|| Erasures::new(&self.engine)).set(&self.engine, missing);
        missing.iter().for_each(|&row| self.flags[row] = true);
        let len = self.check_rows(rows, |flags, row| !flags[row]);
        self.flags.fill(false);
        len
    }

    fn check_rows(
        &self,
        rows: &dyn Rows,
        is_read: impl Fn(&[bool], usize) -> bool,
    ) -> Result<usize, Error> {
        let (len, symbol_len) = (rows.row(0).len(), self.tables.symbol_len());
        for row in 0..self.flags.len() {
            check_length(
                "bytes in each shard",
                len.next_multiple_of(symbol_len),
                rows.row(row).len(),
            )?;
            if is_read(&self.flags, row) {
                self.tables.check_symbols(rows.row(row), row * len / symbol_len)?;
            }
        }
        Ok(len)
    }
}

const PREPARED: &str = "`prepare` has run";

impl std::fmt::Debug for ShardCodec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ShardCodec")
            .field("data", &self.data)
            .field("parity", &self.parity)
            .finish_non_exhaustive()
    }
}

/// Rows that are only read, and then rows that may be written.
struct Split<'a, A, B>(&'a [A], &'a mut [B]);

impl<A: AsRef<[u8]>, B: AsRef<[u8]> + AsMut<[u8]>> Rows for Split<'_, A, B> {
    fn row(&self, index: usize) -> &[u8] {
        self.0.get(index).map_or_else(|| self.1[index - self.0.len()].as_ref(), A::as_ref)
    }

    fn row_mut(&mut self, index: usize) -> &mut [u8] {
        self.1[index - self.0.len()].as_mut()
    }
}

/// Cuts rows into tiles of whole units.
struct Tiling {
    tile: usize,
    unit: usize,
    n: usize,
    tail: Scratch,
}

impl Tiling {
    /// Calls `job` with rows, the bytes of them to work on, and the offset of those in the caller's
    /// rows. The last bytes, short of a unit, are padded with zeros, which make codewords.
    fn each(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        is_written: impl Fn(usize) -> bool,
        mut job: impl FnMut(&mut dyn Rows, Range<usize>, usize),
    ) {
        let whole = len - len % self.unit;
        (0..whole)
            .step_by(self.tile)
            .for_each(|start| job(rows, start..whole.min(start + self.tile), start));
        if whole < len {
            let tail = &mut Packed(self.tail.get(self.n * self.unit), self.unit);
            tail.0.fill(0);
            (0..self.n).for_each(|row| {
                tail.row_mut(row)[..len - whole].copy_from_slice(&rows.row(row)[whole..])
            });
            job(tail, 0..self.unit, whole);
            for row in (0..self.n).filter(|&row| is_written(row)) {
                rows.row_mut(row)[whole..].copy_from_slice(&tail.row(row)[..len - whole]);
            }
        }
    }
}
