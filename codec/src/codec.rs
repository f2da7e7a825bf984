//! Codewords in a caller's buffers.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::batch::BatchCodec;
use super::error::{check_erasures, check_length};
use super::kernels::{self, WordKernels};
use super::narrow::NarrowCodec;
use super::tables::add_to_symbol;
use super::wide::WideCodec;
use super::{Code, Error, Kernel, Textbook};

/// Encodes and decodes the codewords of a [`Code`], in place.
///
/// Positions count symbols on the wire, from the first of the message.
pub struct Codec {
    code: Code,
    kernels: Arc<dyn WordKernels>,
    single: Option<Single>,
    batch: Option<BatchCodec>,
    /// The generator, highest power first, and room for a word, for the product form.
    product: Option<(Vec<u16>, Vec<u16>)>,
    flags: Vec<bool>,
    changed: Vec<usize>,
}

enum Single {
    Narrow(Box<NarrowCodec>),
    Wide(Box<WideCodec>),
}

impl Single {
    fn new(code: &Code, kernels: &Arc<dyn WordKernels>) -> Self {
        match code.symbol_len() {
            1 => Self::Narrow(NarrowCodec::new(code, kernels).into()),
            _ => Self::Wide(WideCodec::new(code, kernels).into()),
        }
    }
}

impl Codec {
    /// A codec on the fastest backend.
    pub fn new(code: &Code) -> Self {
        Self::with_kernel(code, Kernel::default())
    }

    /// A codec on this backend.
    pub fn with_kernel(code: &Code, kernel: Kernel) -> Self {
        Self {
            code: code.clone(),
            kernels: kernels::vector(&code.tables, kernel),
            single: None,
            batch: None,
            product: None,
            flags: vec![false; code.n()],
            changed: Vec::with_capacity(code.parity()),
        }
    }

    /// The code.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// Fills the last n - k symbols of a word of n with the parity of the others.
    pub fn encode(&mut self, word: &mut [u8]) -> Result<(), Error> {
        check_length("bytes in a codeword", self.word_len(), word.len())?;
        self.check_messages(word)?;
        match self.single.get_or_insert_with(|| Single::new(&self.code, &self.kernels)) {
            Single::Narrow(narrow) => narrow.encode(&self.code, word),
            Single::Wide(wide) => wide.encode(&self.code, word),
        }
        Ok(())
    }

    /// Corrects e errors and s erasures if 2e + s <= n - k, and returns the positions that it
    /// changed, in order. An erased symbol may hold anything. After an error the word is unchanged.
    ///
    /// Past that bound the result is usually [`Error::Uncorrectable`], but it can be another
    /// codeword that lies within the bound. No decoder can tell: add a checksum if that matters.
    pub fn decode(&mut self, word: &mut [u8], erasures: &[usize]) -> Result<&[usize], Error> {
        check_length("bytes in a codeword", self.word_len(), word.len())?;
        check_erasures(erasures, self.code.parity(), &mut self.flags)?;
        let tables = &self.code.tables;
        let symbol_len = self.code.symbol_len();
        let mut first = 0;
        while let Err(error) = tables.check_symbols(&word[first * symbol_len..], first) {
            match error {
                Error::Symbol { position, .. } if erasures.contains(&position) => {
                    first = position + 1
                }
                _ => return Err(error),
            }
        }
        self.changed.clear();
        match self.single.get_or_insert_with(|| Single::new(&self.code, &self.kernels)) {
            Single::Narrow(narrow) => {
                narrow.decode(&self.code, word, erasures, &mut self.changed)?
            }
            Single::Wide(wide) => wide.decode(&self.code, word, erasures, &mut self.changed)?,
        }
        Ok(&self.changed)
    }

    /// [`encode`](Self::encode) for each of some words that lie end to end, at vector speed.
    pub fn encode_batch(&mut self, words: &mut [u8]) -> Result<(), Error> {
        let count = self.count(words)?;
        self.check_messages(words)?;
        if self.is_small_batch(count) {
            return words.chunks_mut(self.word_len()).try_for_each(|word| self.encode(word));
        }
        self.batch.get_or_insert_with(|| BatchCodec::new(&self.code, &self.kernels)).encode(words);
        Ok(())
    }

    /// [`decode`](Self::decode) without erasures, for each of some words that lie end to end, at
    /// vector speed. It calls `on_fix` with the offset in `words`, in symbols, of each that it
    /// corrects, in no set order.
    ///
    /// `errors` gets the number of errors in each word, or `None` for one that cannot be decoded
    /// and is left unchanged. If there is such a word, the others are still corrected, and the
    /// result is [`Error::Uncorrectable`].
    pub fn decode_batch(
        &mut self,
        words: &mut [u8],
        errors: &mut [Option<u16>],
        mut on_fix: impl FnMut(usize),
    ) -> Result<(), Error> {
        check_length("counts, one for each codeword", self.count(words)?, errors.len())?;
        self.code.tables.check_symbols(words, 0)?;
        if self.is_small_batch(errors.len()) {
            let starts = (0..).step_by(self.code.n());
            for ((word, errors), start) in
                words.chunks_mut(self.word_len()).zip(&mut *errors).zip(starts)
            {
                let positions = self.decode(word, &[]).ok();
                positions.into_iter().flatten().for_each(|position| on_fix(start + position));
                *errors = positions.map(|positions| positions.len() as u16);
            }
        } else {
            self.batch
                .get_or_insert_with(|| BatchCodec::new(&self.code, &self.kernels))
                .decode(words, errors, on_fix);
        }
        if errors.contains(&None) { Err(Error::Uncorrectable) } else { Ok(()) }
    }

    /// Writes the codeword that is the message times the generator, in which the message does not
    /// show. It decodes like any other, and [`product_message`](Self::product_message) undoes it.
    pub fn encode_product(&mut self, message: &[u8], word: &mut [u8]) -> Result<(), Error> {
        check_length("bytes in a codeword", self.word_len(), word.len())?;
        let (code, generator, symbols) =
            self.load_product(message, "bytes in a message", self.code.k())?;
        for i in (0..code.k()).rev() {
            let factor = symbols[i];
            code.field().add_scaled(&mut symbols[i + 1..], &factor, &generator[1..]);
        }
        store(code, symbols, word);
        Ok(())
    }

    /// Writes the quotient of a codeword by the generator. A word that is no codeword gives
    /// [`Error::Uncorrectable`], so decode it first.
    pub fn product_message(&mut self, word: &[u8], message: &mut [u8]) -> Result<(), Error> {
        check_length("bytes in a message", self.code.k() * self.code.symbol_len(), message.len())?;
        let (code, generator, symbols) =
            self.load_product(word, "bytes in a codeword", self.code.n())?;
        for i in 0..code.k() {
            let factor = symbols[i];
            code.field().add_scaled(&mut symbols[i + 1..], &factor, &generator[1..]);
        }
        if symbols[code.k()..].iter().any(|&rest| rest != 0) {
            return Err(Error::Uncorrectable);
        }
        store(code, &symbols[..code.k()], message);
        Ok(())
    }

    /// The generator, and `len` symbols as field elements with zeros after them.
    fn load_product(
        &mut self,
        bytes: &[u8],
        what: &'static str,
        len: usize,
    ) -> Result<(&Code, &[u16], &mut [u16]), Error> {
        let code = &self.code;
        check_length(what, len * code.symbol_len(), bytes.len())?;
        code.tables.check_symbols(bytes, 0)?;
        let (generator, symbols) = self.product.get_or_insert_with(|| {
            (
                Textbook::new(code).generator().coeffs().iter().rev().copied().collect(),
                vec![0; code.n()],
            )
        });
        symbols.fill(0);
        (0..len).for_each(|i| symbols[i] = code.element(code.tables.symbol(bytes, i)));
        Ok((code, generator, symbols))
    }

    fn word_len(&self) -> usize {
        self.code.n() * self.code.symbol_len()
    }

    fn count(&self, words: &[u8]) -> Result<usize, Error> {
        let count = words.len().div_ceil(self.word_len());
        check_length("bytes in whole codewords", count * self.word_len(), words.len())
            .map(|()| count)
    }

    /// Whether so many words would leave too many lanes idle.
    fn is_small_batch(&self, count: usize) -> bool {
        count * 16 <= self.kernels.lanes()
    }

    fn check_messages(&self, words: &[u8]) -> Result<(), Error> {
        let code = &self.code;
        let starts = (0..).step_by(self.code.n());
        let mut words = words.chunks(self.word_len()).zip(starts);
        words.try_for_each(|(word, start)| {
            code.tables.check_symbols(&word[..code.k() * code.symbol_len()], start)
        })
    }
}

fn store(code: &Code, elements: &[u16], bytes: &mut [u8]) {
    bytes.fill(0);
    elements
        .iter()
        .enumerate()
        .for_each(|(i, &element)| add_to_symbol(bytes, code.symbol_len(), i, code.symbol(element)));
}

impl core::fmt::Debug for Codec {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Codec").field("code", &self.code).finish_non_exhaustive()
    }
}
