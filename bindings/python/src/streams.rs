//! Containers, between a function that reads and one that writes.

use std::io::{self, BufWriter, Cursor, Read, Write};
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict};
use zech::container::{self, DecodeOptions, EncodeOptions, Error};

use crate::job::{self, Caller};
use crate::{errors, reports};

/// The bytes of one call to Python, which hides the cost of changing threads.
const PIECE: usize = 1 << 20;

/// Reads from `read(size)`, which gives bytes, and none at the end.
pub struct Reader<'a> {
    caller: &'a Caller,
    read: Arc<Py<PyAny>>,
    piece: Option<Cursor<PyBackedBytes>>,
}

impl<'a> Reader<'a> {
    pub fn new(caller: &'a Caller, read: Py<PyAny>) -> Self {
        Self { caller, read: read.into(), piece: None }
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let piece = match &mut self.piece {
            // An empty piece is the end, and is not asked for twice.
            Some(piece) if piece.position() < piece.get_ref().len().max(1) as u64 => piece,
            slot => {
                let read = self.read.clone();
                let next = move |py: Python| Ok(read.call1(py, (PIECE,))?.extract(py)?);
                slot.insert(Cursor::new(self.caller.call::<PyBackedBytes>(next)?))
            }
        };
        piece.read(buffer)
    }
}

/// Writes to `write(bytes)`, which takes them all.
pub struct Writer<'a> {
    caller: &'a Caller,
    write: Arc<Py<PyAny>>,
}

impl<'a> Writer<'a> {
    pub fn buffered(caller: &'a Caller, write: Py<PyAny>) -> BufWriter<Self> {
        BufWriter::with_capacity(PIECE, Self { caller, write: write.into() })
    }
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = self.write.clone();
        let piece = bytes[..bytes.len().min(PIECE)].to_vec();
        self.caller
            .call(move |py| write.call1(py, (PyBytes::new(py, &piece),)).map(|_| piece.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Encoding {
    redundancy: Option<f64>,
    code: Option<(usize, usize)>,
    field: u32,
    burst: Option<u64>,
}

/// Cancellation needs no flag here: it fails the next read or write.
#[pyfunction]
pub fn encode(
    py: Python,
    read: Py<PyAny>,
    write: Py<PyAny>,
    settings: Encoding,
    threads: Option<usize>,
) -> PyResult<()> {
    let options = EncodeOptions::new().field(settings.field);
    let options = settings.redundancy.into_iter().fold(options, EncodeOptions::redundancy);
    let options = settings.code.into_iter().fold(options, |options, (n, k)| options.code(n, k));
    let options = settings.burst.into_iter().fold(options, EncodeOptions::burst);
    job::run(py, threads, |caller| {
        let mut output = Writer::buffered(caller, write);
        container::encode(Reader::new(caller, read), &mut output, &options)
            .map_err(|error| errors::of_container(error, None))?;
        Ok(output.flush()?)
    })
}

/// Lost data is told by the report, and is no exception.
#[pyfunction]
pub fn decode(
    py: Python<'_>,
    read: Py<PyAny>,
    write: Py<PyAny>,
    salvage: bool,
    threads: Option<usize>,
) -> PyResult<Bound<'_, PyDict>> {
    let report = job::run(py, threads, |caller| {
        let options = DecodeOptions::new().salvage(salvage).cancel(caller.cancel.clone());
        let mut output = Writer::buffered(caller, write);
        let result = container::decode(Reader::new(caller, read), &mut output, &options);
        output.flush()?;
        with_losses(result).map_err(|error| errors::of_container(error, None))
    })?;
    reports::of_container(py, &report, "repaired")
}

/// The report, also if it tells of lost data.
pub fn with_losses(result: Result<container::Report, Error>) -> Result<container::Report, Error> {
    match result {
        Err(Error::Lost(report)) => Ok(*report),
        other => other,
    }
}
