//! Shards, coded in place.

use std::borrow::Cow;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use zech::code::{self, Error, ShardCodecBuilder, ShardMatrix};

use crate::errors::{self, invalid};
use crate::shelf::Shelf;

type Arrays<'py> = Vec<Bound<'py, PyArray1<u8>>>;

#[pyclass(frozen, module = "zech._native")]
pub struct ShardCodec {
    builder: ShardCodecBuilder,
    codecs: Shelf<(), code::ShardCodec>,
}

#[pymethods]
impl ShardCodec {
    #[new]
    fn new(py: Python, data: usize, parity: usize, field: u32, matrix: &str) -> PyResult<Self> {
        let matrix = match matrix {
            "zech" => ShardMatrix::Zech,
            "backblaze" => ShardMatrix::Backblaze,
            "cauchy" => ShardMatrix::Cauchy,
            "zfec" => ShardMatrix::Zfec,
            _ => return Err(invalid("choose the matrix from zech, backblaze, cauchy and zfec")),
        };
        let builder = code::ShardCodec::builder(data, parity).field(field).matrix(matrix);
        let this = Self { builder, codecs: Shelf::new() };
        this.run(py, &Vec::new(), |_, _| Ok(())).map(|()| this)
    }

    /// The first `data` of the shards are the data.
    fn encode(&self, py: Python, shards: Arrays, data: usize) -> PyResult<()> {
        self.run(py, &shards, |codec, shards| {
            let (data, parity) = shards.split_at_mut(data);
            codec.encode(data, parity)
        })
    }

    fn check(&self, py: Python, shards: Arrays) -> PyResult<bool> {
        self.run(py, &shards, |codec, shards| codec.check(shards))
    }

    fn rebuild(&self, py: Python, shards: Arrays, missing: Vec<usize>) -> PyResult<()> {
        self.run(py, &shards, |codec, shards| codec.rebuild(shards, &missing))
    }

    fn correct(&self, py: Python, shards: Arrays, missing: Vec<usize>) -> PyResult<Vec<usize>> {
        self.run(py, &shards, |codec, shards| Ok(codec.correct(shards, &missing)?.to_vec()))
    }

    fn correct_jointly(
        &self,
        py: Python,
        shards: Arrays,
        missing: Vec<usize>,
    ) -> PyResult<Vec<usize>> {
        self.run(py, &shards, |codec, shards| Ok(codec.correct_jointly(shards, &missing)?.to_vec()))
    }
}

impl ShardCodec {
    /// Runs `job` with the interpreter released. The package passes the shards that the job is to
    /// write as writable views, and the others as read-only ones.
    fn run<R: Send>(
        &self,
        py: Python,
        arrays: &Arrays,
        job: impl FnOnce(&mut code::ShardCodec, &mut [Shard]) -> Result<R, Error> + Send,
    ) -> PyResult<R> {
        let mut loans = arrays.iter().map(Loan::new).collect::<PyResult<Vec<_>>>()?;
        refuse_overlap(arrays, &loans)?;
        let mut shards = loans.iter_mut().map(Loan::shard).collect::<PyResult<Vec<_>>>()?;
        let new = || self.builder.build().map_err(errors::of_code);
        self.codecs
            .with((), new, |codec| py.detach(|| job(codec, &mut shards)).map_err(errors::of_code))
    }
}

/// NumPy's leave to read an array, or to write it.
enum Loan<'py> {
    Read(PyReadonlyArray1<'py, u8>),
    Write(PyReadwriteArray1<'py, u8>),
}

impl<'py> Loan<'py> {
    fn new(array: &Bound<'py, PyArray1<u8>>) -> PyResult<Self> {
        match array.try_readwrite() {
            Ok(loan) => Ok(Self::Write(loan)),
            Err(numpy::BorrowError::NotWriteable) => Ok(Self::Read(array.try_readonly()?)),
            Err(error) => Err(error.into()),
        }
    }

    fn shard(&mut self) -> PyResult<Shard<'_>> {
        Ok(match self {
            Self::Read(array) => Shard::Read(array.as_slice()?.into()),
            Self::Write(array) => Shard::Write(array.as_slice_mut()?),
        })
    }
}

/// NumPy cannot tell that views of two buffers share memory, so this compares their addresses.
fn refuse_overlap(arrays: &Arrays, loans: &[Loan]) -> PyResult<()> {
    let mut order: Vec<_> = (0..arrays.len()).collect();
    order.sort_by_key(|&index| arrays[index].data());
    for &[low, high] in order.array_windows() {
        let gap = arrays[high].data().addr() - arrays[low].data().addr();
        let is_written = |index: usize| matches!(loans[index], Loan::Write(_));
        if gap < arrays[low].len() && (is_written(low) || is_written(high)) {
            let message = format!("shards {low} and {high} share memory; give each its own buffer");
            return Err(invalid(message));
        }
    }
    Ok(())
}

/// `rebuild` asks for leave to write all the shards, and writes only the missing ones. So the others
/// may be read-only, and would be copied if it did otherwise.
enum Shard<'a> {
    Read(Cow<'a, [u8]>),
    Write(&'a mut [u8]),
}

impl AsRef<[u8]> for Shard<'_> {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Read(bytes) => bytes,
            Self::Write(bytes) => bytes,
        }
    }
}

impl AsMut<[u8]> for Shard<'_> {
    fn as_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Read(bytes) => bytes.to_mut(),
            Self::Write(bytes) => bytes,
        }
    }
}
