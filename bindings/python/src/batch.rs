//! Batches of codewords, coded in place.

use std::ops::Range;

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use zech::code::{self, Code, CodeBuilder, Decoder, DecoderKind, Error, Preset};

use crate::errors::{self, invalid};
use crate::shelf::Shelf;
use crate::steps::{self, scaled};

/// n, k, the field's degree, its polynomial, the generator, the first root, the root step, and
/// whether symbols are in the dual basis.
type Parameters = (usize, usize, u32, u32, u16, u32, u32, bool);

#[pyclass(frozen, module = "zech._native")]
pub struct Codec {
    pub code: Code,
    encoders: Shelf<(), code::Codec>,
    decoders: Shelf<DecoderKind, Decoder>,
}

#[pymethods]
impl Codec {
    #[new]
    fn new(
        lengths: (usize, usize),
        field: Option<u32>,
        polynomial: Option<u32>,
        generator: u16,
        first_root: u32,
        root_step: u32,
        dual_basis: bool,
    ) -> PyResult<Self> {
        let (n, k) = lengths;
        let builder = CodeBuilder::new().lengths(n, k).generator(generator);
        let builder = builder.first_root(first_root).root_step(root_step).dual_basis(dual_basis);
        let builder = field.into_iter().fold(builder, CodeBuilder::field);
        Self::build(polynomial.into_iter().fold(builder, CodeBuilder::polynomial))
    }

    #[staticmethod]
    fn preset(name: &str, lengths: Option<(usize, usize)>) -> PyResult<Self> {
        let builder = name.parse::<Preset>().map_err(errors::of_code)?.builder();
        Self::build(lengths.into_iter().fold(builder, |builder, (n, k)| builder.lengths(n, k)))
    }

    fn parameters(&self) -> Parameters {
        let code = &self.code;
        (
            code.n(),
            code.k(),
            code.field().degree(),
            code.field().modulus(),
            code.generator(),
            code.first_root(),
            code.root_step(),
            code.is_dual_basis(),
        )
    }

    fn encode(&self, py: Python, mut words: PyReadwriteArray1<u8>) -> PyResult<()> {
        let words = words.as_slice_mut()?;
        let count = self.count(words)?;
        let new = || Ok(code::Codec::new(&self.code));
        self.encoders.with((), new, |codec| {
            steps::for_each(py, &self.code, DecoderKind::Hard, count, |range| {
                codec.encode_batch(&mut words[scaled(&range, self.word_len())])
            })
        })
    }

    /// With soft `values`, it fills the words from them first.
    fn decode<'py>(
        &self,
        py: Python<'py>,
        mut words: PyReadwriteArray1<u8>,
        values: Option<PyReadonlyArray1<f32>>,
        mut erasures: Vec<usize>,
        decoder: &str,
    ) -> PyResult<Bound<'py, PyArray1<i32>>> {
        let kind: DecoderKind = decoder.parse().map_err(errors::of_code)?;
        let words = words.as_slice_mut()?;
        let values = values.as_ref().map(|values| values.as_slice()).transpose()?;
        let count = self.count(words)?;
        let n = self.code.n();
        let bits = n * self.code.field().degree() as usize;
        if values.is_some_and(|values| values.len() != count * bits) {
            return Err(invalid(format!("expected {bits} soft values for each codeword")));
        }
        erasures.sort_unstable();
        if let Some(last) = erasures.last().filter(|&&last| last >= count * n) {
            return Err(invalid(format!("erasure {last} is past the {} symbols", count * n)));
        }

        let mut outcomes = vec![None; count];
        let new = || Decoder::new(&self.code, kind).map_err(errors::of_code);
        self.decoders.with(kind, new, |decoder| {
            steps::for_each(py, &self.code, kind, count, |range| {
                let erased = within(&erasures, scaled(&range, n));
                let words = &mut words[scaled(&range, self.word_len())];
                let values = values.map(|values| &values[scaled(&range, bits)]);
                let result = match values {
                    Some(values) => {
                        decoder.decode_soft(values, words, &erased, &mut outcomes[range])
                    }
                    None => decoder.decode(words, &erased, &mut outcomes[range]),
                };
                if result == Err(Error::Uncorrectable) { Ok(()) } else { result }
            })
        })?;
        Ok(PyArray1::from_iter(py, outcomes.iter().map(|outcome| outcome.map_or(-1, i32::from))))
    }
}

impl Codec {
    fn build(builder: CodeBuilder) -> PyResult<Self> {
        let code = builder.build().map_err(errors::of_code)?;
        Ok(Self { code, encoders: Shelf::new(), decoders: Shelf::new() })
    }

    fn word_len(&self) -> usize {
        self.code.n() * self.code.symbol_len()
    }

    fn count(&self, words: &[u8]) -> PyResult<usize> {
        let len = self.word_len();
        match words.len() % len {
            0 => Ok(words.len() / len),
            rest => Err(invalid(format!("a codeword has {len} bytes, but the last has {rest}"))),
        }
    }
}

/// Those of some ordered offsets that lie in a range, counted from its start.
fn within(offsets: &[usize], range: Range<usize>) -> Vec<usize> {
    let rest = &offsets[offsets.partition_point(|&offset| offset < range.start)..];
    rest.iter().take_while(|&&offset| offset < range.end).map(|it| it - range.start).collect()
}
