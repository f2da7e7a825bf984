//! The methods of `reedsolo.RSCodec`. They are native, since a call in Python costs more than
//! coding a short message.

mod chunks;
mod symbols;

use std::sync::OnceLock;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use zech::code::CodeBuilder;

use crate::errors::{self, ReedSolomonError, invalid};
use chunks::{Chunker, Search};

type Array<'py> = Bound<'py, PyAny>;

/// It is configured apart from its creation, so that a subclass can choose the arguments.
#[pyclass(frozen, subclass, module = "zech._native")]
pub struct RSCodec(OnceLock<Chunker>);

#[pymethods]
impl RSCodec {
    #[new]
    #[pyo3(signature = (*_args, **_kwargs))]
    fn new(_args: &Bound<PyTuple>, _kwargs: Option<&Bound<PyDict>>) -> Self {
        Self(OnceLock::new())
    }

    fn _configure(
        &self,
        nsym: usize,
        nsize: usize,
        fcr: u32,
        prim: u32,
        generator: u16,
        c_exp: u32,
    ) -> PyResult<()> {
        let builder = CodeBuilder::new().field(c_exp).polynomial(prim);
        let chunker = Chunker::new(builder.generator(generator).first_root(fcr), nsize, nsym)?;
        self.0.set(chunker).map_err(|_| invalid("an RSCodec cannot change; make a new one"))
    }

    /// One period of the generator's powers.
    fn _powers(&self) -> PyResult<Vec<u16>> {
        let code = &self.chunker()?.code;
        let field = code.field();
        let log = usize::from(field.logs()[usize::from(code.generator())]);
        Ok((0..field.period()).map(|i| field.powers()[i * log % field.period()]).collect())
    }

    /// Cuts `data` into pieces of `nsize - nsym` symbols, and gives each followed by its parity.
    ///
    /// The last piece is shortened, not padded. `data` is bytes or a sequence of integers.
    #[pyo3(signature = (data, nsym=None))]
    fn encode<'py>(&self, data: &Array<'py>, nsym: Option<usize>) -> PyResult<Array<'py>> {
        let py = data.py();
        let chunker = self.chunker()?;
        let message = symbols::read(data, &chunker.code)?;
        let parity = chunker.parity(nsym)?;
        symbols::array(py, &chunker.code, chunker.encoded_len(&message, parity), |words| {
            chunker.encode(py, &message, parity, words)
        })
    }

    /// Gives the message, the corrected codewords, and the positions of the errata.
    ///
    /// `erase_pos` counts from the start of `data`. The positions that are returned count within
    /// each codeword: its erasures first, and then its errors from high to low. It raises
    /// `ReedSolomonError` if any codeword is beyond repair, or has an error under `only_erasures`.
    #[pyo3(signature = (data, nsym=None, erase_pos=None, only_erasures=None))]
    fn decode<'py>(
        &self,
        data: &Array<'py>,
        nsym: Option<usize>,
        erase_pos: Option<&Array<'py>>,
        only_erasures: Option<&Array<'py>>,
    ) -> PyResult<(Array<'py>, Array<'py>, Array<'py>)> {
        let py = data.py();
        let chunker = self.chunker()?;
        let code = &chunker.code;
        let received = symbols::read(data, code)?;
        let parity = chunker.parity(nsym)?;
        let len = received.len() / code.symbol_len();
        let erased = erase_pos.map_or(Ok(Vec::new()), |it| erasures(it, len, chunker.nsize))?;
        let search = match only_erasures.map(|it| it.is_truthy()).transpose()? {
            Some(true) => Search::OnlyErasures,
            _ => Search::Errors,
        };

        let mut rest = None;
        let corrected = symbols::array(py, code, received.len(), |words| {
            words.copy_from_slice(&received);
            let errata = chunker.decode(py, words, parity, erased, search)?;
            let pieces = || chunker.messages(words, parity);
            let message = symbols::joined(py, code, pieces().map(<[u8]>::len).sum(), pieces())?;
            rest = Some((message, symbols::positions(py, code, &errata)?));
            Ok(())
        })?;
        let (message, errata) = rest.expect("the array was filled");
        Ok((message, corrected, errata))
    }

    /// Tells for each codeword of `data` whether it is free of errors.
    #[pyo3(signature = (data, nsym=None))]
    fn check(&self, data: &Array, nsym: Option<usize>) -> PyResult<Vec<bool>> {
        let chunker = self.chunker()?;
        chunker.check(data.py(), &symbols::read(data, &chunker.code)?, chunker.parity(nsym)?)
    }

    /// The least prime number that, as a polynomial of degree `c_exp`, makes `generator` primitive.
    /// That is reedsolo's choice.
    #[staticmethod]
    fn _default_polynomial(generator: u16, c_exp: u32) -> PyResult<u32> {
        let builder = || CodeBuilder::new().field(c_exp).lengths(2, 1);
        builder().build().map_err(errors::of_code)?;
        let is_prime = |&bits: &u32| (2..=bits.isqrt()).all(|it| !bits.is_multiple_of(it));
        let suits = |&bits: &u32| builder().polynomial(bits).generator(generator).build().is_ok();
        (1 << c_exp..2 << c_exp).filter(is_prime).find(suits).ok_or_else(|| {
            invalid(format!("{generator} generates no field of {c_exp} bits; give prim, or use 2"))
        })
    }
}

impl RSCodec {
    fn chunker(&self) -> PyResult<&Chunker> {
        self.0.get().ok_or_else(|| invalid("RSCodec.__init__ has not been called"))
    }
}

/// The erasures of `len` symbols, by codeword and then as given. Like reedsolo, it ignores those in
/// codewords that are not there.
fn erasures(list: &Array, len: usize, nsize: usize) -> PyResult<Vec<usize>> {
    let mut erased = Vec::new();
    for item in list.try_iter()? {
        let position = usize::try_from(item?.extract::<i64>()?)
            .map_err(|_| invalid("an erasure is negative; count from the start of the data"))?;
        if position < len {
            erased.push(position);
        } else if position < len.next_multiple_of(nsize) {
            let message = format!("erasure {position} lies past the end of the {len} symbols");
            return Err(PyIndexError::new_err(message));
        }
    }
    let mut sorted = erased.clone();
    sorted.sort_unstable();
    if let Some([twice, _]) = sorted.array_windows().find(|[low, high]| low == high) {
        return Err(ReedSolomonError::new_err(format!("erasure {twice} is listed twice")));
    }
    erased.sort_by_key(|position| position / nsize);
    Ok(erased)
}
