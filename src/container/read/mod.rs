//! Reading a container, however damaged.
//!
//! Each stage pulls from the one before:
//!
//! 1. `input_buffer` holds the stretch of the input being scanned.
//! 2. `scanner` finds the frames in it, and `header_finder` decides on each damaged header.
//! 3. `reorder_buffer` sorts the frames into `fragment`s: the runs of one window.
//! 4. `sequencer` picks the window that comes next, and dismisses other frames as `strays`.
//! 5. `window_repair` decodes that window and checks its hash.
//! 6. `assembler` checks the `chain` of hashes, gives out the data and keeps the report.

mod assembler;
mod chain;
mod decoder;
mod fragment;
mod header_finder;
mod input_buffer;
mod inspect;
mod reorder_buffer;
mod scanner;
mod sequencer;
mod strays;
mod window_repair;

use std::io::{self, Read, Write};

pub use decoder::Decoder;
pub use inspect::inspect;

use super::pipeline::overlap;
use super::{DecodeOptions, Error, Report};
use crate::stripe::{ParityCheck, Striper};
use assembler::{Assembler, Output};

/// Writes the data of a container, or of several joined end to end.
///
/// If data is beyond repair the result is [`Error::Lost`]. The output then holds only the verified
/// windows before the loss, unless [`DecodeOptions::salvage`] asks for everything.
pub fn decode(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
) -> Result<Report, Error> {
    recover(input, output, options, Output::Data, ParityCheck::DamagedStripes)
}

/// Checks the data, and that the parity agrees with it. [`Report::is_intact`] tells whether there
/// is anything for [`repair`] to do.
pub fn verify(input: impl Read + Send, options: &DecodeOptions) -> Result<Report, Error> {
    recover(input, io::sink(), options, Output::Nothing, ParityCheck::AllStripes)
}

/// Writes the container again, byte for byte as it was first written. After an error, discard the
/// output.
pub fn repair(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
) -> Result<Report, Error> {
    recover(input, output, options, Output::Frames, ParityCheck::AllStripes)
}

fn recover(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &DecodeOptions,
    wanted: Output,
    check: ParityCheck,
) -> Result<Report, Error> {
    let striper = Striper::new(options.kernel);
    overlap(input, output, &striper.arena().clone(), |chunks, sink| {
        let mut assembler = Assembler::new(chunks, striper, options, wanted, check);
        while let Some(pieces) = assembler.next()? {
            sink.send(pieces)?;
        }
        assembler.finish()
    })
}
