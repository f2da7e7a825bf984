//! reedsolo's layout: whole codewords end to end, and then perhaps a short one.

use std::cmp::Reverse;

use pyo3::prelude::*;
use zech::code::{Code, CodeBuilder, Codec, DecoderKind, Error};

use crate::errors::{self, invalid};
use crate::shelf::Shelf;
use crate::steps::{self, scaled};

/// What decoding may correct.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Errors,
    OnlyErasures,
}

pub struct Chunker {
    /// The code of a whole codeword, or of the longest that the field has.
    pub code: Code,
    pub nsize: usize,
    builder: CodeBuilder,
    /// By length and parity. Each has room for a word.
    codecs: Shelf<(usize, usize), (Codec, Vec<u8>)>,
}

/// Codewords of one length, as a codec takes them.
struct Run<'a> {
    codec: &'a mut Codec,
    words: &'a mut [u8],
    /// The offset of the first word in the data, and the zeros before it, in symbols.
    start: usize,
    pad: usize,
}

impl Chunker {
    pub fn new(builder: CodeBuilder, nsize: usize, nsym: usize) -> PyResult<Self> {
        let shortest = builder.clone().lengths(2, 1).build().map_err(errors::of_code)?;
        let code = build(&builder, nsize.min(shortest.field().period()), nsym)?;
        Ok(Self { code, nsize, builder, codecs: Shelf::new() })
    }

    /// The parity of a call that was given this `nsym`.
    pub fn parity(&self, nsym: Option<usize>) -> PyResult<usize> {
        match nsym {
            None | Some(0) => Ok(self.code.parity()),
            Some(nsym) if nsym < self.code.n() => Ok(nsym),
            Some(nsym) => Err(invalid(format!("nsym must be below {}, not {nsym}", self.code.n()))),
        }
    }

    /// Bytes of message in a whole codeword. A call's own `nsym` does not change that.
    fn piece_len(&self) -> usize {
        self.bytes(self.nsize - self.code.parity())
    }

    fn bytes(&self, symbols: usize) -> usize {
        symbols * self.code.symbol_len()
    }

    pub fn encoded_len(&self, message: &[u8], parity: usize) -> usize {
        message.len() + message.len().div_ceil(self.piece_len()) * self.bytes(parity)
    }

    /// Fills `words`, which has [`Self::encoded_len`] bytes.
    pub fn encode(
        &self,
        py: Python,
        message: &[u8],
        parity: usize,
        words: &mut [u8],
    ) -> PyResult<()> {
        let n = self.nsize - self.code.parity() + parity;
        for (word, piece) in words.chunks_mut(self.bytes(n)).zip(message.chunks(self.piece_len())) {
            word[..piece.len()].copy_from_slice(piece);
        }
        self.for_each_run(words, n, parity, |run| run.encode(py))
    }

    pub fn check(&self, py: Python, words: &[u8], parity: usize) -> PyResult<Vec<bool>> {
        let mut again = words.to_vec();
        self.for_each_run(&mut again, self.nsize, parity, |run| run.encode(py))?;
        let len = self.bytes(self.nsize);
        Ok(words.chunks(len).zip(again.chunks(len)).map(|(word, again)| word == again).collect())
    }

    /// Corrects `words`, and gives the errata in reedsolo's order. `erased` is ordered by codeword.
    pub fn decode(
        &self,
        py: Python,
        words: &mut [u8],
        parity: usize,
        erased: Vec<usize>,
        search: Search,
    ) -> PyResult<Vec<u16>> {
        let mut errors = Vec::new();
        self.for_each_run(words, self.nsize, parity, |run| run.decode(py, &erased, &mut errors))?;
        if search == Search::OnlyErasures && !errors.is_empty() {
            return Err(errors::of_code(Error::Uncorrectable));
        }
        let place = |offset: &usize| (offset / self.nsize, (offset % self.nsize) as u16);
        let mut errors: Vec<_> = errors.iter().map(place).collect();
        errors.sort_unstable_by_key(|&(word, position)| (word, Reverse(position)));
        let mut errata: Vec<_> = erased.iter().map(place).chain(errors).collect();
        errata.sort_by_key(|&(word, _)| word);
        Ok(errata.iter().map(|&(_, position)| position).collect())
    }

    /// Each codeword without its parity.
    pub fn messages<'a>(&self, words: &'a [u8], parity: usize) -> impl Iterator<Item = &'a [u8]> {
        let parity = self.bytes(parity);
        let words = words.chunks(self.bytes(self.nsize));
        words.map(move |word| &word[..word.len().saturating_sub(parity)])
    }

    /// Runs `job` on the whole words of `n` symbols, and then on a shorter one at the end.
    fn for_each_run(
        &self,
        words: &mut [u8],
        n: usize,
        parity: usize,
        mut job: impl FnMut(Run) -> PyResult<()>,
    ) -> PyResult<()> {
        let (whole, last) = words.split_at_mut(words.len() - words.len() % self.bytes(n));
        let start = whole.len() / self.code.symbol_len();
        if !whole.is_empty() {
            self.with_codec(n, parity, |codec, _| {
                job(Run { codec, words: whole, start: 0, pad: 0 })
            })?;
        }
        if last.is_empty() {
            return Ok(());
        }
        // A codec takes far longer to build than a word to code, so similar lengths share one.
        let len = last.len() / self.code.symbol_len();
        let least = len.max(parity + 1);
        let grain = (least.next_power_of_two() / 16).max(16);
        let padded = least.next_multiple_of(grain).min(self.code.n()).max(least);
        self.with_codec(padded, parity, |codec, word| {
            let first = word.len() - last.len();
            word[..first].fill(0);
            word[first..].copy_from_slice(last);
            job(Run { codec, words: word, start, pad: padded - len })?;
            last.copy_from_slice(&word[first..]);
            Ok(())
        })
    }

    fn with_codec(
        &self,
        n: usize,
        parity: usize,
        job: impl FnOnce(&mut Codec, &mut [u8]) -> PyResult<()>,
    ) -> PyResult<()> {
        let new = || Ok((Codec::new(&build(&self.builder, n, parity)?), vec![0; self.bytes(n)]));
        self.codecs.with((n, parity), new, |(codec, word)| job(codec, word))
    }
}

fn build(builder: &CodeBuilder, n: usize, parity: usize) -> PyResult<Code> {
    builder.clone().lengths(n, n.saturating_sub(parity)).build().map_err(errors::of_code)
}

impl Run<'_> {
    fn encode(self, py: Python) -> PyResult<()> {
        let code = self.codec.code().clone();
        let len = code.n() * code.symbol_len();
        steps::for_each(py, &code, DecoderKind::Hard, self.words.len() / len, |range| {
            self.codec.encode_batch(&mut self.words[scaled(&range, len)])
        })
    }

    /// Adds the errors to `errors`. Like `erased`, they are offsets in the data.
    fn decode(self, py: Python, erased: &[usize], errors: &mut Vec<usize>) -> PyResult<()> {
        let Self { codec, words, start, pad } = self;
        let code = codec.code().clone();
        let n = code.n();
        let len = n * code.symbol_len();
        steps::for_each(py, &code, DecoderKind::Hard, words.len() / len, |range| {
            let words = &mut words[scaled(&range, len)];
            let first = start + range.start * n;
            let end = start + range.end * n - pad;
            let erased = &erased[..erased.partition_point(|&offset| offset < end)];
            let erased = &erased[erased.partition_point(|&offset| offset < first)..];
            let mut is_in_pad = false;
            let mut found = |offset: usize| match offset.checked_sub(pad) {
                Some(offset) => errors.push(first + offset),
                None => is_in_pad = true,
            };
            // Words with erasures go one by one, and the batch then finds them clean.
            for group in erased.chunk_by(|a, b| (a - first) / n == (b - first) / n) {
                let index = (group[0] - first) / n;
                let positions: Vec<_> = group.iter().map(|it| (it - first) % n + pad).collect();
                let changed = codec.decode(&mut words[index * len..][..len], &positions)?;
                let others = changed.iter().filter(|position| !positions.contains(position));
                others.for_each(|position| found(index * n + position));
            }
            if range.len() > 1 {
                codec.decode_batch(words, &mut vec![None; range.len()], found)?;
            } else if erased.is_empty() {
                codec.decode(words, &[])?.iter().copied().for_each(found);
            }
            if is_in_pad { Err(Error::Uncorrectable) } else { Ok(()) }
        })
    }
}
