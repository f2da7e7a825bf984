//! Decoding zfec's shares, a stretch of each at a time.

use std::io::Write;

use twox_hash::XxHash3_128;

use super::Set;
use super::header::Shape;
use crate::code::{ShardCodec, ShardMatrix};
use crate::shares::format::write_parts;
use crate::shares::read::Reader;
use crate::shares::split::ShareOutput;
use crate::shares::{Error, Format, Info, Input, JoinOptions, Report, State};

/// zfec's block, and the bytes of each share that are decoded together.
const BLOCK: usize = 4096;
const STRETCH: usize = 16 * BLOCK;

struct Source<'a> {
    reader: Reader<'a>,
    state: State,
    index: Option<usize>,
    /// Whether its header and its length are those of the set.
    is_used: bool,
    /// Its bytes of the current stretch, or none if those could not be read.
    bytes: Vec<u8>,
}

pub(in crate::shares) struct ZfecReader<'a> {
    sources: Vec<Source<'a>>,
    shape: Shape,
    /// `None` if there are no parity shares.
    codec: Option<ShardCodec>,
    options: JoinOptions,
    /// The current stretch of every share, once it is decoded.
    shards: Vec<Vec<u8>>,
    /// The bytes of each share after its header, and how many of them have been decoded.
    len: u64,
    done: u64,
    is_checked: bool,
    hasher: XxHash3_128,
}

impl<'a> ZfecReader<'a> {
    pub fn open(readers: Vec<Reader<'a>>, set: Set, options: &JoinOptions) -> Result<Self, Error> {
        let Set { shape, len, headers } = set;
        let source = |(mut reader, header): (Reader<'a>, Option<(Shape, usize)>)| {
            let index = header.filter(|header| header.0 == shape).map(|header| header.1);
            let has_len = reader.len == Some(len);
            let is_used = index.is_some() && has_len;
            let state = match header {
                _ if is_used => State::Intact,
                _ if index.is_some() || has_len => State::Damaged,
                _ if reader.error.is_some() || reader.has_holes() => State::Unreadable,
                Some(_) => State::Foreign,
                None => State::Unrecognised,
            };
            if is_used {
                reader.seek(shape.header_len());
            }
            Source { reader, state, index, is_used, bytes: Vec::new() }
        };
        let builder = ShardCodec::builder(shape.data, shape.shares - shape.data);
        let this = Self {
            sources: readers.into_iter().zip(headers).map(source).collect(),
            shape,
            codec: builder.matrix(ShardMatrix::Zfec).kernel(options.kernel).build().ok(),
            options: options.clone(),
            shards: vec![Vec::new(); shape.shares],
            len: len - shape.header_len(),
            done: 0,
            is_checked: true,
            hasher: XxHash3_128::new(),
        };
        let is_given = |&index: &usize| {
            this.sources.iter().any(|source| source.is_used && source.index == Some(index))
        };
        if (0..shape.shares).filter(is_given).count() < shape.data {
            return Err(Error::Lost(Box::new(this.into_report())));
        }
        Ok(this)
    }

    pub fn info(&self) -> Info {
        let Shape { shares, data, .. } = self.shape;
        Info { format: Format::Zfec, data, parity: shares - data, name: None }
    }

    pub fn join(self, output: &mut dyn Write) -> Result<Report, Error> {
        let report = self
            .for_each(&mut |this| write_parts(output, this.data_parts()).map_err(Error::Write))?;
        output.flush().map_err(Error::Write)?;
        Ok(report)
    }

    pub fn rebuild(self, mut outputs: Vec<ShareOutput>) -> Result<Report, Error> {
        type Job<'a> = &'a dyn Fn(usize, &mut dyn Write) -> std::io::Result<()>;
        let mut on_each = |job: Job| {
            outputs.iter_mut().try_for_each(|(index, output)| {
                job(*index, *output).map_err(|error| Error::WriteShare(*index, error))
            })
        };
        on_each(&|index, output| output.write_all(&self.shape.header(index)))?;
        let report = self.for_each(&mut |this| {
            on_each(&|index, output| output.write_all(&this.shards[index]))
        })?;
        on_each(&|_, output| output.flush())?;
        Ok(report)
    }

    /// Calls `write` after each stretch has been decoded.
    fn for_each(
        mut self,
        write: &mut dyn FnMut(&Self) -> Result<(), Error>,
    ) -> Result<Report, Error> {
        self.hasher.write(&self.shape.header(0));
        while self.done < self.len {
            self.options.go_on()?;
            let len = (self.len - self.done).min(STRETCH as u64) as usize;
            self.read(len);
            if !self.decode(len) {
                return Err(Error::Lost(Box::new(self.into_report())));
            }
            self.done += len as u64;
            self.shards[..self.shape.data].iter().for_each(|shard| self.hasher.write(shard));
            write(&self)?;
        }
        Ok(self.into_report())
    }

    fn read(&mut self, len: usize) {
        let offset = self.shape.header_len() + self.done;
        for source in self.sources.iter_mut().filter(|source| source.is_used) {
            source.bytes.resize(len, 0);
            let is_whole = source.reader.fill(&mut source.bytes) == len
                && source.reader.holes(offset, len).count() == 0;
            if !is_whole {
                source.bytes.clear();
                source.state = State::Damaged;
            }
        }
    }

    /// Fills `shards` from the sources, marks those that were wrong, and returns whether it could.
    fn decode(&mut self, len: usize) -> bool {
        // Shares that were wrong before are left out if that is what it takes, but only while a
        // spare one remains to confirm the guess.
        let parity = self.shape.shares - self.shape.data;
        let spare = self.attempt(len, parity, |_| true).or_else(|| {
            self.attempt(len, parity.checked_sub(1)?, |source| source.state == State::Intact)
        });
        let Some(spare) = spare.filter(|_| self.has_zero_padding(len)) else { return false };
        self.is_checked &= spare > 0;
        for source in self.sources.iter_mut().filter(|source| !source.bytes.is_empty()) {
            if source.index.is_some_and(|index| self.shards[index] != source.bytes) {
                source.state = State::Damaged;
            }
        }
        true
    }

    /// Decodes from the trusted sources, if at most `most_missing` shares are not among them.
    /// Returns how many spare shares agree with the result.
    fn attempt(
        &mut self,
        len: usize,
        most_missing: usize,
        is_trusted: fn(&Source) -> bool,
    ) -> Option<usize> {
        let mut missing = Vec::new();
        for (index, shard) in self.shards.iter_mut().enumerate() {
            let copies = self.sources.iter().filter(|source| {
                source.index == Some(index) && !source.bytes.is_empty() && is_trusted(source)
            });
            let mut copies = copies.map(|source| &source.bytes);
            // Of two copies that differ, neither is believed.
            match copies.next().filter(|&first| copies.all(|copy| copy == first)) {
                Some(bytes) => shard.clone_from(bytes),
                None => {
                    shard.resize(len, 0);
                    missing.push(index);
                }
            }
        }
        if missing.len() > most_missing {
            return None;
        }
        let Some(codec) = &mut self.codec else { return Some(0) };
        codec.correct_jointly(&mut self.shards, &missing).ok()?;
        Some(codec.parity_shards() - missing.len())
    }

    /// The blocks of the current stretch in the data's order, with the padding.
    fn blocks(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        let len = self.shards[0].len();
        (0..len).step_by(BLOCK).flat_map(move |start| {
            let block = start..len.min(start + BLOCK);
            self.shards[..self.shape.data].iter().map(move |shard| &shard[block.clone()])
        })
    }

    /// Whether the data ends in zeros as it should, if this stretch of `len` bytes is the last.
    fn has_zero_padding(&self, len: usize) -> bool {
        self.done + (len as u64) < self.len
            || self.blocks().flatten().rev().take(self.shape.padding).all(|&byte| byte == 0)
    }

    /// The data in the stretch that was just decoded.
    fn data_parts(&self) -> impl Iterator<Item = &[u8]> {
        let padding = if self.done == self.len { self.shape.padding } else { 0 };
        let mut left = self.shape.data * self.shards[0].len() - padding;
        self.blocks().map(move |block| {
            let part = &block[..block.len().min(left)];
            left -= part.len();
            part
        })
    }

    fn into_report(self) -> Report {
        let info = self.info();
        let padding = if self.done == self.len { self.shape.padding } else { 0 };
        let input = |source: Source| Input {
            state: source.state,
            index: source.index,
            error: source.reader.error,
        };
        Report {
            info,
            inputs: self.sources.into_iter().map(input).collect(),
            data_len: self.done * self.shape.data as u64 - padding as u64,
            fingerprint: self.hasher.finish_128(),
            is_checked: self.is_checked,
        }
    }
}
