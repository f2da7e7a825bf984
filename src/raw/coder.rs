//! Codes the blocks of a buffer, a piece on each thread.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

use rayon::prelude::*;

use super::bits::BitString;
use super::format::Content;
use super::framing::Span;
use super::input::Buffer;
use super::layout::{Group, Layout};
use super::{DecodeOptions, Format, OnLoss, dropout};
use crate::code::{Code, Codec, Decoder, DecoderKind, Error};

/// The bytes of blocks that a thread takes at a time, so that they stay in its cache.
const PIECE_LEN: usize = 256 << 10;

/// The codewords in a piece at least, so that long ones fill the vector lanes too.
const PIECE_WORDS: usize = 32;

/// The most bytes of blocks that all threads hold, unless one piece is larger.
const HELD_LIMIT: usize = 64 << 20;

/// The sum of the lengths of the codes whose codecs a thread keeps. Hex lines can have many.
const KEPT_SYMBOLS: usize = 1 << 16;

/// What decoding did to a block.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    /// Symbols changed.
    pub corrected: u32,
    /// Codewords beyond repair.
    pub failed: u32,
    /// Whether it failed because it is only what a receiver gives without a signal.
    pub is_dropout: bool,
}

impl Outcome {
    /// For a block that cannot be trusted, whatever its codewords decode to.
    fn lost(span: &Span, format: &Format) -> Self {
        Self { failed: span.data_len.min(format.layout().depth) as u32, ..Self::default() }
    }
}

/// A block after decoding, and where it came from.
#[derive(Clone)]
pub struct Frame<'a> {
    pub span: Span,
    pub block: Cow<'a, [u8]>,
    pub outcome: Outcome,
}

impl Frame<'_> {
    /// A full block as it came, which counts as lost.
    pub fn lost(span: Span, buffer: &Buffer, format: &Format) -> Self {
        let mut block = vec![0; format.layout().block_len * format.code.symbol_len()];
        span.extract(buffer, format, Content::Frames, &mut Vec::new(), &mut block);
        Self { span, block: block.into(), outcome: Outcome::lost(&span, format) }
    }
}

/// A worker for each thread.
pub struct Coder<'a> {
    workers: Vec<Worker<'a>>,
    /// The workers that hold results.
    busy: usize,
    /// Blocks in a piece.
    piece: usize,
}

impl<'a> Coder<'a> {
    pub fn new(format: &'a Format) -> Self {
        let Layout { depth, block_len, symbol_len, .. } = format.layout();
        let block_bytes = block_len * symbol_len;
        let piece = (PIECE_LEN / block_bytes.max(16)).max(PIECE_WORDS.div_ceil(depth));
        let threads = (HELD_LIMIT / (piece * block_bytes)).clamp(1, rayon::current_num_threads());
        Self { workers: (0..threads).map(|_| Worker::new(format)).collect(), busy: 0, piece }
    }

    /// The most spans for one call.
    pub fn capacity(&self) -> usize {
        self.workers.len() * self.piece
    }

    /// Encodes the data of each span. An error's position counts symbols of the input.
    pub fn encode(&mut self, buffer: &Buffer, spans: &[Span]) -> Result<(), Error> {
        self.share_out(spans, &|worker, run| worker.encode(buffer, run))
    }

    /// Decodes the block of each span. An error's position counts symbols of the input.
    pub fn decode(
        &mut self,
        buffer: &Buffer,
        spans: &[Span],
        options: &DecodeOptions,
    ) -> Result<(), Error> {
        self.share_out(spans, &|worker, run| worker.decode(buffer, run, options))
    }

    /// The block and the outcome for each span of the last call.
    pub fn results(&self) -> impl Iterator<Item = (&[u8], Outcome)> {
        self.workers[..self.busy].iter().flat_map(|worker| {
            let blocks = worker.bounds.windows(2).map(|pair| &worker.blocks[pair[0]..pair[1]]);
            blocks.zip(worker.outcomes.iter().copied())
        })
    }

    /// The results with their `spans`, which are those of the last call.
    pub fn frames(&self, spans: &[Span]) -> impl Iterator<Item = Frame<'_>> {
        let frame =
            |(&span, (block, outcome))| Frame { span, block: Cow::Borrowed(block), outcome };
        spans.iter().zip(self.results()).map(frame)
    }

    /// Gives each worker its piece of `spans`, in runs of blocks of one length.
    fn share_out(&mut self, spans: &[Span], job: &Job) -> Result<(), Error> {
        let piece = spans.len().div_ceil(self.workers.len()).max(self.piece.min(PIECE_WORDS));
        self.busy = spans.len().div_ceil(piece);
        let work = |(worker, spans): (&mut Worker, &[Span])| {
            worker.bounds.truncate(1);
            worker.outcomes.clear();
            let mut runs = spans.chunk_by(|a, b| a.data_len == b.data_len && a.data_len > 0);
            runs.try_for_each(|run| job(worker, run))
        };
        if self.busy == 1 {
            return work((&mut self.workers[0], spans));
        }
        let results: Vec<_> =
            self.workers.par_iter_mut().zip(spans.par_chunks(piece)).map(work).collect();
        results.into_iter().collect()
    }
}

type Job<'a> = dyn Fn(&mut Worker, &[Span]) -> Result<(), Error> + Sync + 'a;

struct Worker<'a> {
    format: &'a Format,
    /// For each length of codeword.
    encoders: HashMap<usize, Codec>,
    decoders: HashMap<usize, Decoder>,
    /// The blocks of the piece, where each starts and the last ends, and their outcomes.
    blocks: Vec<u8>,
    bounds: Vec<usize>,
    outcomes: Vec<Outcome>,
    words: Vec<u8>,
    packed: Vec<u8>,
    sent: BitString,
}

impl<'a> Worker<'a> {
    fn new(format: &'a Format) -> Self {
        Self {
            format,
            encoders: HashMap::new(),
            decoders: HashMap::new(),
            blocks: Vec::new(),
            bounds: vec![0],
            outcomes: Vec::new(),
            words: Vec::new(),
            packed: Vec::new(),
            sent: BitString::default(),
        }
    }

    /// Adds a block of `len` bytes for each span, with the first `filled` from the input. Returns
    /// where they lie in `blocks`.
    fn load(
        &mut self,
        buffer: &Buffer,
        run: &[Span],
        content: Content,
        len: usize,
        filled: usize,
    ) -> std::ops::Range<usize> {
        let start = self.bounds[self.outcomes.len()];
        let end = start + run.len() * len;
        self.blocks.resize(self.blocks.len().max(end), 0);
        for (index, span) in run.iter().enumerate() {
            let symbols = &mut self.blocks[start + index * len..][..filled];
            span.extract(buffer, self.format, content, &mut self.packed, symbols);
        }
        self.bounds.extend((1..=run.len()).map(|count| start + count * len));
        self.outcomes.resize(self.bounds.len() - 1, Outcome::default());
        start..end
    }

    fn encode(&mut self, buffer: &Buffer, run: &[Span]) -> Result<(), Error> {
        let format = self.format;
        let layout = format.layout().for_data(run[0].data_len);
        let Layout { data_len, block_len, symbol_len, .. } = layout;
        let loaded =
            self.load(buffer, run, Content::Data, block_len * symbol_len, data_len * symbol_len);
        let blocks = &mut self.blocks[loaded];
        for group in layout.groups() {
            let new = |code: &Code| Ok(Codec::with_kernel(code, format.kernel));
            let codec = kept(&mut self.encoders, &format.code, &group, new)?;
            let offsets = group.offsets();
            let encode = |words: &mut _| codec.encode_batch(words);
            let encoded = group.with_words(&offsets, blocks, &mut self.words, encode);
            let width = format.symbol_bits(Content::Data);
            encoded.map_err(|error| in_input(error, buffer, run, &offsets, width))?;
        }
        Ok(())
    }

    fn decode(
        &mut self,
        buffer: &Buffer,
        run: &[Span],
        options: &DecodeOptions,
    ) -> Result<(), Error> {
        let format = self.format;
        let width = format.symbol_bits(Content::Frames);
        let symbol_len = format.code.symbol_len();
        let first = self.outcomes.len();
        if run[0].data_len == 0 {
            let len = run[0].len * symbol_len / width;
            let len = if format.is_packed(Content::Frames) { len - len % symbol_len } else { len };
            self.load(buffer, run, Content::Frames, len, len);
            let begun = run[0].len.div_ceil(width).clamp(1, format.layout().depth);
            self.outcomes[first].failed = begun as u32;
            return Ok(());
        }
        let layout = format.layout().for_data(run[0].data_len);
        let len = layout.block_len * symbol_len;
        let loaded = self.load(buffer, run, Content::Frames, len, len);
        let blocks = &mut self.blocks[loaded];
        let is_erased = erased_symbols(buffer, run, blocks, format, options);

        for group in layout.groups() {
            let new = |code: &Code| shortened_decoder(code, format, options);
            let decoder = kept(&mut self.decoders, &format.code, &group, new)?;
            let offsets = group.offsets();
            let flags = is_erased
                .chunks(layout.block_len)
                .flat_map(|block| offsets.iter().map(|&offset| block[offset as usize]));
            let erasures: Vec<_> =
                (0..).zip(flags).filter_map(|(at, is)| is.then_some(at)).collect();
            let per_block = group.per_block();
            let reliabilities = |word: usize, values: &mut [f32]| {
                let block = &buffer.reliabilities[run[word / per_block].start..];
                let offsets = &offsets[word % per_block * group.n..];
                for (values, &offset) in values.chunks_mut(width).zip(offsets) {
                    values.copy_from_slice(&block[offset as usize * width..][..width]);
                }
            };
            let mut changes = vec![None; run.len() * per_block];
            let decode = |words: &mut _| match format.soft {
                Some(_) => {
                    decoder.decode_with_reliabilities(words, &erasures, &mut changes, reliabilities)
                }
                None => decoder.decode(words, &erasures, &mut changes),
            };
            match group.with_words(&offsets, blocks, &mut self.words, decode) {
                Ok(()) | Err(Error::Uncorrectable) => {}
                Err(error) => return Err(in_input(error, buffer, run, &offsets, width)),
            }
            if !buffer.reliabilities.is_empty() {
                // A dropout reads as zeros, which are a codeword, but it says nothing of the data.
                for (word, change) in changes.iter_mut().enumerate() {
                    let block = &buffer.reliabilities[run[word / per_block].start..];
                    let is_blank = |&&offset: &&u32| {
                        block[offset as usize * width..][..width].iter().all(|&value| value == 0.0)
                    };
                    let offsets = &offsets[word % per_block * group.n..][..group.n];
                    if offsets.iter().filter(is_blank).count() > format.code.parity() {
                        *change = None;
                    }
                }
            }
            for (outcome, changes) in
                self.outcomes[first..].iter_mut().zip(changes.chunks(per_block))
            {
                for change in changes {
                    outcome.corrected += u32::from(change.unwrap_or(0));
                    outcome.failed += u32::from(change.is_none());
                }
            }
        }
        let is_cut = format.marker.is_some() && layout.data_len < format.layout().data_len;
        let results = self.outcomes[first..].iter_mut().zip(blocks.chunks_mut(len));
        for (span, (outcome, block)) in run.iter().zip(results) {
            // The start of a frame with sparse data lies near the zero word of a shorter code.
            let is_emptied = is_cut && outcome.corrected > 0 && block.iter().all(|&byte| byte == 0);
            // A randomiser is there so that no block is sent as a pattern.
            let is_dropout = format.randomizer.is_some()
                && dropout::is_pattern(block, span.data_len, format, &mut self.sent);
            if is_emptied || is_dropout {
                span.extract(buffer, format, Content::Frames, &mut self.packed, block);
                *outcome = Outcome { is_dropout, ..Outcome::lost(span, format) };
            }
        }
        Ok(())
    }
}

/// The decoder for the format's code or a shortening of it, which may have less reach for a list.
pub fn shortened_decoder(
    code: &Code,
    format: &Format,
    options: &DecodeOptions,
) -> Result<Decoder, Error> {
    let decoder = match Decoder::with_kernel(code, options.decoder, format.kernel) {
        Err(Error::ListRadius { limit, .. }) if code.n() < format.code.n() => {
            Decoder::with_kernel(code, DecoderKind::List(limit), format.kernel)
        }
        result => result,
    }?;
    Ok(decoder.max_errors(options.max_errors.unwrap_or(usize::MAX)))
}

/// The codec for a group's length, made by `new` unless `codecs` has it.
fn kept<'a, T>(
    codecs: &'a mut HashMap<usize, T>,
    code: &Code,
    group: &Group,
    new: impl FnOnce(&Code) -> Result<T, Error>,
) -> Result<&'a mut T, Error> {
    if !codecs.contains_key(&group.n) && codecs.keys().sum::<usize>() > KEPT_SYMBOLS {
        codecs.clear();
    }
    Ok(match codecs.entry(group.n) {
        Entry::Occupied(entry) => entry.into_mut(),
        Entry::Vacant(entry) => entry.insert(new(&code.shortened(group.n - code.parity())?)?),
    })
}

/// A flag for each symbol of the blocks of a run, or no flags if none is erased.
fn erased_symbols(
    buffer: &Buffer,
    run: &[Span],
    blocks: &[u8],
    format: &Format,
    options: &DecodeOptions,
) -> Vec<bool> {
    let symbol_len = format.code.symbol_len();
    let count = blocks.len() / symbol_len;
    let block_len = count / run.len();
    let width = format.symbol_bits(Content::Frames);
    let mut flags = Vec::new();
    let mut erase = |symbols: std::ops::Range<usize>| {
        flags.resize(count, false);
        flags[symbols].fill(true);
    };
    if !options.erasures.is_empty() {
        for (span, first) in run.iter().zip((0..).step_by(block_len)) {
            let ranges = options.erasures.among(buffer.start + span.start as u64, block_len, width);
            ranges.iter().for_each(|range| erase(first + range.start..first + range.end));
        }
    }
    // What follows a marker may be noise, which must not end the whole stream.
    let erases_too_large = options.on_loss != OnLoss::Stop || format.marker.is_some();
    if erases_too_large && width > format.degree() {
        let top_bytes = blocks.iter().skip(symbol_len - 1).step_by(symbol_len).enumerate();
        let too_large = top_bytes.filter(|&(_, top)| top >> (format.degree() % 8) != 0);
        too_large.for_each(|(index, _)| erase(index..index + 1));
    }
    flags
}

/// The error, with the position of its symbol counted in the input and not among a group's words.
fn in_input(
    mut error: Error,
    buffer: &Buffer,
    run: &[Span],
    offsets: &[u32],
    width: usize,
) -> Error {
    if let Error::Symbol { position, .. } = &mut error {
        let block = (buffer.start + run[*position / offsets.len()].start as u64) / width as u64;
        *position = (block as usize).saturating_add(offsets[*position % offsets.len()] as usize);
    }
    error
}
