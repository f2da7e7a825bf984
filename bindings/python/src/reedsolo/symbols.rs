//! Between reedsolo's arrays and the bytes of the library: a `bytearray` up to 8 bits, and above
//! that an `array('i')`.

use std::borrow::Cow;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyString};
use zech::code::Code;

use super::Array;
use crate::errors::invalid;

/// The symbols of `data`. Only `bytes` are borrowed, since another thread might change the others.
pub fn read<'a>(data: &'a Array, code: &Code) -> PyResult<Cow<'a, [u8]>> {
    if code.symbol_len() == 1 {
        if let Ok(bytes) = data.cast::<PyBytes>() {
            return Ok(bytes.as_bytes().into());
        } else if let Ok(bytes) = data.cast::<PyByteArray>() {
            return Ok(bytes.to_vec().into());
        } else if data.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err("a str has no bytes; encode it first"));
        } else if let Ok(buffer) = PyBuffer::<u8>::get(data) {
            return Ok(buffer.to_vec(data.py())?.into());
        }
    } else if data.is_instance_of::<PyString>() {
        let latin = data.call_method1("encode", ("latin-1",))?;
        return Ok(read(&latin, code)?.into_owned().into());
    }
    let largest = code.field().period();
    let mut bytes = Vec::new();
    for (position, item) in data.try_iter()?.enumerate() {
        let value: i64 = item?.extract()?;
        if !(0..=largest as i64).contains(&value) {
            return Err(invalid(format!("symbol {position} is {value}, not from 0 to {largest}")));
        }
        bytes.extend(&value.to_le_bytes()[..code.symbol_len()]);
    }
    Ok(bytes.into())
}

/// A new array of the symbols that `fill` writes into `len` zero bytes.
pub fn array<'py>(
    py: Python<'py>,
    code: &Code,
    len: usize,
    fill: impl FnOnce(&mut [u8]) -> PyResult<()>,
) -> PyResult<Array<'py>> {
    if code.symbol_len() == 1 {
        return Ok(PyByteArray::new_with(py, len, fill)?.into_any());
    }
    let mut bytes = vec![0; len];
    fill(&mut bytes)?;
    let integers = PyBytes::new_with(py, 2 * len, |integers| {
        for (to, &from) in integers.as_chunks_mut().0.iter_mut().zip(bytes.as_chunks().0) {
            *to = i32::from(u16::from_le_bytes(from)).to_ne_bytes();
        }
        Ok(())
    })?;
    py.import("array")?.call_method1("array", ("i", integers))
}

/// A new array of some pieces, which have `len` bytes in all.
pub fn joined<'py, 'a>(
    py: Python<'py>,
    code: &Code,
    len: usize,
    pieces: impl Iterator<Item = &'a [u8]>,
) -> PyResult<Array<'py>> {
    array(py, code, len, |mut rest| {
        for piece in pieces {
            rest.split_off_mut(..piece.len()).expect("there is room").copy_from_slice(piece);
        }
        Ok(())
    })
}

/// A new array of positions within codewords.
pub fn positions<'py>(py: Python<'py>, code: &Code, positions: &[u16]) -> PyResult<Array<'py>> {
    array(py, code, positions.len() * code.symbol_len(), |bytes| {
        match code.symbol_len() {
            1 => bytes.iter_mut().zip(positions).for_each(|(to, &from)| *to = from as u8),
            _ => {
                let pairs = bytes.as_chunks_mut().0.iter_mut();
                pairs.zip(positions).for_each(|(to, from)| *to = from.to_le_bytes());
            }
        }
        Ok(())
    })
}
