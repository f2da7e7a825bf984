//! Cuts the input into pieces of whole blocks, and codes them on all threads.

use std::io::{ErrorKind, Read};

use rayon::prelude::*;
use zech::code::{Code, Error};

use super::coder::{Coder, moved};
use super::layout::Layout;
use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::{progress, show};

/// The bytes of coded blocks that a thread takes at a time, so that they stay in its cache.
const PIECE: usize = 256 << 10;

/// The most input that is held, unless one block is larger.
const BUFFER_LIMIT: usize = 64 << 20;

/// What the input holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Data,
    Blocks,
}

/// Some whole blocks of the input, or their data.
pub struct Piece<'a> {
    pub layout: Layout,
    /// The symbols of input before it.
    pub start: u64,
    pub bytes: &'a mut [u8],
}

pub struct Stream<'a> {
    pub input: &'a Input,
    pub content: Content,
    pub code: &'a Code,
    pub layout: Layout,
    /// Whether an input may end in something that is no block.
    pub salvage: bool,
}

/// What a stream held.
pub struct Totals {
    pub symbols: u64,
    pub codewords: u64,
    /// What came after the last block. Only salvage allows any.
    pub stub: Vec<u8>,
}

impl Stream<'_> {
    /// Runs `job` on each piece, and hands the results to `take` in order, with the piece's layout
    /// and output. Every whole block is handed on before the input is read again.
    pub fn run<T: Send>(
        &self,
        global: &Global,
        job: impl Fn(&mut Coder, Piece) -> Result<T, Error> + Sync,
        mut take: impl FnMut(T, Layout, &[u8]) -> Result<(), Failure>,
    ) -> Result<Totals, Failure> {
        let Layout { depth, block_len, symbol_len, .. } = self.layout;
        let len = self.input.remaining();
        len.filter(|_| !self.salvage).map(|len| self.last_block(len)).transpose()?;
        let verb = if self.content == Content::Data { "encoding" } else { "decoding" };
        let mut reader = progress::bytes(global, verb, len).wrap_read(self.input.reader());

        // Long codewords too should fill the vector lanes.
        let blocks = (PIECE / (block_len * symbol_len)).max(32usize.div_ceil(depth));
        let piece_len = blocks * self.unit(self.layout);
        let threads = rayon::current_num_threads().min((BUFFER_LIMIT / piece_len).max(1));
        let mut coders: Vec<_> =
            (0..threads).map(|_| Coder::new(self.code, global.kernel)).collect();
        let (mut done, mut codewords) = (0, 0);
        let mut code = |bytes: &mut [u8], layout: Layout| {
            let pieces = coders.par_iter_mut().zip(bytes.par_chunks_mut(piece_len)).enumerate();
            let results = pieces.map(|(index, (coder, bytes))| {
                let start = (done + (index * piece_len) as u64) / symbol_len as u64;
                job(coder, Piece { layout, start, bytes })
                    .map_err(|error| moved(error, |offset| offset.saturating_add(start as usize)))
            });
            for (result, coder) in results.collect::<Vec<_>>().into_iter().zip(&coders) {
                take(result.map_err(|error| self.failure(error))?, layout, &coder.output)?;
            }
            done += bytes.len() as u64;
            codewords += (bytes.len() / self.unit(layout) * layout.depth) as u64;
            Ok::<_, Failure>(())
        };

        let (mut buffer, mut held, mut total) = (vec![0; threads * piece_len], 0, 0);
        loop {
            match reader.read(&mut buffer[held..]) {
                Ok(0) => break,
                Ok(len) => (held, total) = (held + len, total + len as u64),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(self.input.failure(&error)),
            }
            if let whole @ 1.. = held - held % self.unit(self.layout) {
                code(&mut buffer[..whole], self.layout)?;
                buffer.copy_within(whole..held, 0);
                held -= whole;
            }
        }
        let mut stub = Vec::new();
        match self.last_block(total) {
            Ok(None) => {}
            Ok(Some(layout)) => code(&mut buffer[..held], layout)?,
            Err(_) if self.salvage => stub = buffer[..held].to_vec(),
            Err(failure) => return Err(failure),
        }
        Ok(Totals { symbols: total / symbol_len as u64, codewords, stub })
    }

    /// The bytes of input for each block.
    fn unit(&self, layout: Layout) -> usize {
        let symbols =
            if self.content == Content::Data { layout.data_len } else { layout.block_len };
        symbols * layout.symbol_len
    }

    /// The short block that ends an input of `len` bytes, if any.
    fn last_block(&self, len: u64) -> Result<Option<Layout>, Failure> {
        let (name, rest) = (&self.input.name, (len % self.unit(self.layout) as u64) as usize);
        if !rest.is_multiple_of(self.layout.symbol_len) {
            let degree = self.code.field().degree();
            return Err(Failure::new(format!(
                "{name} has an odd length, but a symbol of {degree} bits takes two bytes; is it \
                 cut short?"
            )));
        }
        match (rest / self.layout.symbol_len, self.content) {
            (0, _) => Ok(None),
            (symbols, Content::Data) => Ok(Some(self.layout.for_data(symbols))),
            (symbols, Content::Blocks) => self.layout.for_block(symbols).map(Some).ok_or_else(|| {
                Failure::new(format!(
                    "{name} ends in {}, which cannot be codewords with {} of parity each; it is \
                     cut short, or the code or --interleave is not the encoder's (--salvage decodes \
                     the rest)",
                    show::count(symbols as u64, "symbol"),
                    self.code.parity()
                ))
            }),
        }
    }

    fn failure(&self, error: Error) -> Failure {
        let advice = match (&error, self.content) {
            (Error::Symbol { .. }, Content::Blocks) => ", or erase such symbols with --salvage",
            _ => "",
        };
        Failure::new(format!("{}: {error}{advice}", self.input.name))
    }
}
