//! Batches with erasures for each word, soft decisions and list decoding, behind one interface.

mod errata;
mod evidence;
mod hard;
mod kind;
mod soft;

use alloc::vec::Vec;

use zech_algebra::Poly;

use crate::error::check_length;
use crate::tables::add_to_symbol;
use crate::{Code, Error, Kernel, ListDecoder, Textbook};
use hard::HardDecoder;
pub(crate) use kind::CHASE_LIMIT;
pub use kind::DecoderKind;
use soft::SoftDecoder;

/// Decodes batches of words that lie end to end, with a [`DecoderKind`].
///
/// In every method, `erasures` are offsets in the batch, counted in symbols, in any order. An
/// erased symbol may hold anything. `outcomes` gets the number of symbols changed in each word, or
/// `None` for one that cannot be decoded and is left unchanged. If there is such a word, the others
/// are still corrected, and the result is [`Error::Uncorrectable`].
///
/// Every step past half the distance makes a wrong codeword likelier, above all with little parity.
///
/// ```
/// use zech_codec::{Code, Decoder, DecoderKind};
///
/// // The zero codeword, with three weak bits wrong. Hard decisions can correct only two symbols.
/// let mut values = [-1.0; 20 * 8];
/// for bit in [3, 50, 97] {
///     values[bit] = 0.1;
/// }
/// let mut decoder = Decoder::new(&Code::new(20, 16)?, DecoderKind::Chase(4))?;
/// let mut word = [0xff; 20];
/// let mut outcome = [None];
/// decoder.decode_soft(&values, &mut word, &[], &mut outcome)?;
/// assert_eq!((word, outcome), ([0; 20], [Some(3)]));
/// # Ok::<(), zech_codec::Error>(())
/// ```
pub struct Decoder {
    code: Code,
    kind: DecoderKind,
    max_errors: usize,
    hard: HardDecoder,
    soft: Option<SoftDecoder>,
    /// Only for a radius past half the distance.
    list: Option<ListDecoder>,
    /// The batch as it came, where more than hard decoding is to be done.
    received: Vec<u8>,
    erasures: Vec<usize>,
}

impl Decoder {
    /// A decoder on the fastest backend.
    pub fn new(code: &Code, kind: DecoderKind) -> Result<Self, Error> {
        Self::with_kernel(code, kind, Kernel::default())
    }

    /// A decoder on this backend.
    pub fn with_kernel(code: &Code, kind: DecoderKind, kernel: Kernel) -> Result<Self, Error> {
        kind.check(code)?;
        let list = match kind {
            DecoderKind::List(radius) if radius > code.parity() / 2 => {
                Some(ListDecoder::new(&Textbook::new(code), radius)?)
            }
            _ => None,
        };
        Ok(Self {
            code: code.clone(),
            kind,
            max_errors: usize::MAX,
            hard: HardDecoder::new(code, kernel),
            soft: kind.needs_soft_values().then(|| SoftDecoder::new(code, kind)),
            list,
            received: Vec::new(),
            erasures: Vec::new(),
        })
    }

    /// Gives up on a word that needs more corrections than this, erasures aside. A lower cap makes
    /// a wrong codeword less likely.
    #[must_use]
    pub fn max_errors(self, max_errors: usize) -> Self {
        Self { max_errors, ..self }
    }

    /// Its kind.
    pub fn kind(&self) -> DecoderKind {
        self.kind
    }

    /// Corrects words from their symbols alone. GMD and Chase cannot.
    pub fn decode(
        &mut self,
        words: &mut [u8],
        erasures: &[usize],
        outcomes: &mut [Option<u16>],
    ) -> Result<(), Error> {
        if self.kind.needs_soft_values() {
            return Err(Error::NeedsSoftValues(self.kind));
        }
        self.run(words, erasures, outcomes, &mut |_, _| {})
    }

    /// Fills `words` from one value for each bit, most significant first, and corrects them.
    /// Positive means 1, and the size is the confidence, on any scale. All must be finite.
    ///
    /// A word fails if more of its symbols than the parity have only values of 0. Such a dropout
    /// reads as zeros, which are a codeword, but it says nothing of the data.
    pub fn decode_soft(
        &mut self,
        values: &[f32],
        words: &mut [u8],
        erasures: &[usize],
        outcomes: &mut [Option<u16>],
    ) -> Result<(), Error> {
        let degree = self.code.field().degree() as usize;
        let per_word = self.code.n() * degree;
        self.check_lengths(words, outcomes)?;
        check_length("soft values, one for each bit", outcomes.len() * per_word, values.len())?;
        check_finite(values, 0)?;
        self.decide(values, words);
        let result = self.run(words, erasures, outcomes, &mut |index, reliabilities| {
            reliabilities.copy_from_slice(&values[index * per_word..][..per_word]);
        });
        if !matches!(result, Ok(()) | Err(Error::Uncorrectable)) {
            return result;
        }
        let is_blank = |bits: &&[f32]| bits.iter().all(|&value| value == 0.0);
        let words = words.chunks_mut(self.code.n() * self.code.symbol_len());
        for ((values, word), outcome) in values.chunks(per_word).zip(words).zip(&mut *outcomes) {
            if values.chunks(degree).filter(is_blank).count() > self.code.parity() {
                self.decide(values, word);
                *outcome = None;
            }
        }
        if outcomes.contains(&None) { Err(Error::Uncorrectable) } else { Ok(()) }
    }

    /// Fills `words` with the hard decisions on `values`.
    fn decide(&self, values: &[f32], words: &mut [u8]) {
        words.fill(0);
        for (index, bits) in values.chunks(self.code.field().degree() as usize).enumerate() {
            let symbol = bits.iter().fold(0, |symbol, &value| symbol << 1 | u16::from(value > 0.0));
            add_to_symbol(words, self.code.symbol_len(), index, symbol);
        }
    }

    /// Corrects words that hold hard decisions. For those that need soft values, and only those, it
    /// calls `fill` with the word's index and room for the reliability of each of its bits, most
    /// significant first. Signs are ignored. A value that is not finite ends the work half done.
    pub fn decode_with_reliabilities(
        &mut self,
        words: &mut [u8],
        erasures: &[usize],
        outcomes: &mut [Option<u16>],
        mut fill: impl FnMut(usize, &mut [f32]),
    ) -> Result<(), Error> {
        self.run(words, erasures, outcomes, &mut fill)
    }

    fn run(
        &mut self,
        words: &mut [u8],
        erasures: &[usize],
        outcomes: &mut [Option<u16>],
        fill: &mut dyn FnMut(usize, &mut [f32]),
    ) -> Result<(), Error> {
        self.check_lengths(words, outcomes)?;
        self.take_erasures(words, erasures)?;
        let cap = match self.kind {
            DecoderKind::List(radius) => self.max_errors.min(radius),
            _ => self.max_errors,
        };
        let is_plain = self.kind == DecoderKind::Hard && cap >= self.code.parity() / 2;
        if !is_plain {
            self.received.clear();
            self.received.extend_from_slice(words);
        }
        self.hard.decode(words, &self.erasures, outcomes);
        if !is_plain {
            let Self { code, received, erasures, .. } = self;
            let mut batch = Batch { code, received, erasures, words, outcomes };
            if let Some(soft) = &mut self.soft {
                soft.decode(&mut self.hard, &mut batch, fill)?;
            }
            if let Some(list) = &self.list {
                batch.decode_failures(list)?;
            }
            batch.undo_beyond(cap);
        }
        if outcomes.contains(&None) { Err(Error::Uncorrectable) } else { Ok(()) }
    }

    fn check_lengths(&self, words: &[u8], outcomes: &[Option<u16>]) -> Result<(), Error> {
        let word_len = self.code.n() * self.code.symbol_len();
        check_length("bytes, a codeword for each outcome", outcomes.len() * word_len, words.len())
    }

    /// Sorts and checks the erasures, and checks all other symbols.
    fn take_erasures(&mut self, words: &[u8], erasures: &[usize]) -> Result<(), Error> {
        let symbol_len = self.code.symbol_len();
        let symbols = words.len() / symbol_len;
        self.erasures.clear();
        self.erasures.extend_from_slice(erasures);
        self.erasures.sort_unstable();
        if let Some(pair) = self.erasures.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::RepeatedErasure(pair[0]));
        }
        if let Some(&position) = self.erasures.last().filter(|&&last| last >= symbols) {
            return Err(Error::ErasureOutOfRange { position, n: symbols.max(1) });
        }
        if self.code.tables.check_symbols(words, 0).is_ok() {
            return Ok(());
        }
        let mut start = 0;
        for &end in self.erasures.iter().chain([&symbols]) {
            self.code.tables.check_symbols(&words[start * symbol_len..end * symbol_len], start)?;
            start = end + 1;
        }
        Ok(())
    }
}

impl core::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Decoder")
            .field("code", &self.code)
            .field("kind", &self.kind)
            .finish_non_exhaustive()
    }
}

/// A batch after hard decoding.
struct Batch<'a> {
    code: &'a Code,
    received: &'a [u8],
    /// In order.
    erasures: &'a [usize],
    /// Each word is the best codeword so far, or as it came if its outcome is `None`.
    words: &'a mut [u8],
    outcomes: &'a mut [Option<u16>],
}

impl<'a> Batch<'a> {
    fn bytes_of(&self, index: usize) -> core::ops::Range<usize> {
        let word_len = self.code.n() * self.code.symbol_len();
        index * word_len..(index + 1) * word_len
    }

    fn received(&self, index: usize) -> &'a [u8] {
        &self.received[self.bytes_of(index)]
    }

    fn word(&self, index: usize) -> &[u8] {
        &self.words[self.bytes_of(index)]
    }

    fn erased_positions(&self, index: usize) -> Vec<usize> {
        positions_in_word(self.erasures, index, self.code.n())
    }

    fn is_changed(&self, index: usize, position: usize) -> bool {
        let offset = index * self.code.n() + position;
        self.code.tables.symbol(self.words, offset)
            != self.code.tables.symbol(self.received, offset)
    }

    fn set(&mut self, index: usize, codeword: &[u8]) {
        let bytes = self.bytes_of(index);
        self.words[bytes].copy_from_slice(codeword);
        let changed = (0..self.code.n()).filter(|&at| self.is_changed(index, at)).count();
        self.outcomes[index] = Some(changed as u16);
    }

    /// A codeword within half the distance is the nearest, so only the failures need a list.
    fn decode_failures(&mut self, list: &ListDecoder) -> Result<(), Error> {
        let code = self.code;
        let n = code.n();
        for index in 0..self.outcomes.len() {
            let erased: Vec<_> = self.erased_positions(index).iter().map(|at| n - 1 - at).collect();
            if self.outcomes[index].is_some() || erased.len() > code.parity() {
                continue;
            }
            let symbols = (0..n).rev().map(|at| code.tables.symbol(self.received(index), at));
            let received = Poly::new(code.field(), symbols.map(|symbol| code.element(symbol)));
            if let Some(nearest) = list.decode(&received, &erased)?.nearest() {
                let symbols =
                    nearest.padded(n).into_iter().rev().map(|element| code.symbol(element));
                let bytes = symbols
                    .flat_map(|symbol| symbol.to_le_bytes().into_iter().take(code.symbol_len()));
                self.set(index, &bytes.collect::<Vec<_>>());
            }
        }
        Ok(())
    }

    /// Gives up on each word that has more corrections than `cap` outside its erasures.
    fn undo_beyond(&mut self, cap: usize) {
        for index in 0..self.outcomes.len() {
            let Some(changed) =
                self.outcomes[index].map(usize::from).filter(|&changed| changed > cap)
            else {
                continue;
            };
            let erased = self.erased_positions(index);
            if changed - erased.iter().filter(|&&at| self.is_changed(index, at)).count() > cap {
                self.set(index, self.received(index));
                self.outcomes[index] = None;
            }
        }
    }
}

/// Those of some ordered offsets that lie in one word of n symbols, counted from its start.
fn positions_in_word(offsets: &[usize], index: usize, n: usize) -> Vec<usize> {
    let later = &offsets[offsets.partition_point(|&offset| offset < index * n)..];
    later.iter().map(|offset| offset - index * n).take_while(|&position| position < n).collect()
}

/// `first` is the index of the first value, for the error.
fn check_finite(values: &[f32], first: usize) -> Result<(), Error> {
    // The first pass has no branch, so it runs on vectors.
    if values.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    Err(Error::NotFinite(first + values.iter().take_while(|value| value.is_finite()).count()))
}
