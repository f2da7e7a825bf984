//! `zech raw`

mod erasures;
mod live_input;
mod options;
mod report;

use std::io::{BufWriter, Read, Write};

use zech::raw::{self, DecodeOptions, Error, Format, OnLoss, Report};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::output::{Destination, Output};
use crate::cli::io::side_files;
use crate::cli::report::outcome::{Failure, Outcome};
use crate::cli::report::{live, progress};
use live_input::LiveInput;
use options::{Common, Decoding};

const EXAMPLES: &str = "\
No header names the code and no checksum guards it: give the decoder the encoder's options. A symbol
takes one byte up to --field 8, and two little-endian bytes above. A short last message shortens its
codeword.

Examples:
  zech raw encode frames.bin -o frames.rs --preset ccsds-dual --interleave 5
  zech raw decode --code 26,19 --erasures smudged.txt < scan.bin > text
  zech raw decode pass.i8 -o frames.bin --preset ccsds-dual --sync 1ACFFC1D --randomizer ccsds \\
      --soft i8 --decoder chase:8 --skip-lost --log frames.csv";

/// Encode or decode bare codewords and radio captures, byte-compatible with other codecs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add parity after each message
    #[command(after_help = EXAMPLES)]
    Encode(Box<Common>),
    /// Correct each codeword, and drop its parity
    #[command(after_help = EXAMPLES)]
    Decode {
        #[command(flatten)]
        common: Box<Common>,
        #[command(flatten)]
        decoding: Box<Decoding>,
    },
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    match args.action {
        Action::Encode(common) => encode(&common, global),
        Action::Decode { common, decoding } => decode(&common, &decoding, global),
    }
}

fn encode(common: &Common, global: &Global) -> Result<Outcome, Failure> {
    let destination = destination(common, global);
    let code = common.code.code()?;
    let format = common.framing.format(&code, global);
    format.check().map_err(Failure::new)?;
    let input = Input::open(common.input.as_deref())?;
    let output = destination.open(Some(&input), global)?;

    let reader = progress::bytes(global, "encoding", input.remaining()).wrap_read(input.reader());
    let encoded = raw::encode(reader, output.writer(), &format);
    let report = encoded.map_err(|error| report::failure(error, &input, &output))?;
    output.commit()?;
    Ok(report::encoded(&report, &code, &common.framing))
}

fn decode(common: &Common, decoding: &Decoding, global: &Global) -> Result<Outcome, Failure> {
    let destination = destination(common, global);
    let code = common.code.code()?;
    let mut format = common.framing.format(&code, global);
    if let Some(bits) = decoding.sync_errors {
        format = format.sync_errors(bits);
    }
    format.check().map_err(Failure::new)?;
    refuse_clashes(common, decoding)?;
    let erasures =
        decoding.erasures.as_deref().map(erasures::read).transpose()?.unwrap_or_default();
    let erasure_count = erasures.count();
    let input = Input::open(common.input.as_deref())?;
    let output = destination.open(Some(&input), global)?;
    let log = decoding.log.as_deref().map(|path| Destination::new(Some(path), global).for_text());
    let log = log.map(|log| log.open(Some(&input), global)).transpose()?;

    let len = input.remaining();
    let mut options = decoding.options().erasures(erasures);
    if let Some(len) = len {
        options = options.input_len(len);
    }
    // A file can be decoded again, but what came down a pipe is gone.
    let stop = (len.is_none() && !input.metadata.is_file()).then(live::catch_interrupt);
    let reader: Box<dyn Read> = match &stop {
        Some(stop) => {
            options = options.live(stop.clone());
            let reader = LiveInput::new(&input.file, stop.clone());
            Box::new(reader.map_err(|error| input.failure(&error))?)
        }
        None => Box::new(input.reader()),
    };
    let reader = progress::bytes(global, "decoding", len).wrap_read(reader);
    let decoded = match &log {
        Some(log) => decode_logged(reader, &output, &format, &options, log),
        None => raw::decode(reader, output.writer(), &format, &options),
    };
    let is_interrupted = stop.is_some_and(|stop| stop.is_cancelled());
    let report = match (decoded, &log) {
        (Ok(report), _) => report,
        (Err(Error::Lost(report)), _) => *report,
        (Err(Error::Log(error)), Some(log)) => return Err(log.failure(&error)),
        (Err(error), _) => {
            // Ctrl-C ends the reader of the output too, and the log is still of use.
            if is_interrupted {
                log.map_or(Ok(()), Output::commit)?;
            }
            return Err(report::failure(error, &input, &output));
        }
    };
    let run = report::Run { erasures: erasure_count, is_interrupted };
    let outcome = report::decoded(&report, &code, &common.framing, decoding, run, &output);
    // The log is kept after a loss too, since it says which blocks were lost.
    log.map_or(Ok(()), Output::commit)?;
    let has_nothing = is_interrupted && report.blocks == 0;
    if !has_nothing && (report.lost_blocks == 0 || decoding.on_loss() != OnLoss::Stop) {
        output.commit()?;
    }
    Ok(outcome)
}

fn destination(common: &Common, global: &Global) -> Destination {
    let destination = Destination::new(common.output.as_deref(), global);
    if common.framing.hex { destination.for_text() } else { destination }
}

fn refuse_clashes(common: &Common, decoding: &Decoding) -> Result<(), Failure> {
    let source = Some(side_files::source(common.input.as_deref().unwrap_or("-".as_ref())));
    let target = Some(common.output.as_deref().unwrap_or("-".as_ref()));
    let list = decoding.erasures.as_deref().map(side_files::source);
    let log = decoding.log.as_deref();
    side_files::refuse_clashes(&[("the input", source), ("--erasures", list)])?;
    side_files::refuse_clashes(&[("the output", target), ("--erasures", list), ("--log", log)])
}

fn decode_logged(
    reader: impl Read,
    output: &Output,
    format: &Format,
    options: &DecodeOptions,
    log: &Output,
) -> Result<Report, Error> {
    let mut log = BufWriter::new(log.writer());
    writeln!(log, "{}", report::LOG_HEADER).map_err(Error::Log)?;
    let write_row = |block: &_| report::log_row(&mut log, block);
    let decoded = raw::decode_logged(reader, output.writer(), format, options, write_row);
    log.flush().map_err(Error::Log)?;
    decoded
}
