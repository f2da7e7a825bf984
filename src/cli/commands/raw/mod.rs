//! `zech raw`

mod coder;
mod erasures;
mod layout;
mod stream;

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use serde_json::{Value, json};
use zech::code::Code;

use crate::cli::Global;
use crate::cli::io::input::{Input, named};
use crate::cli::io::output::{Destination, Output};
use crate::cli::io::side_files;
use crate::cli::options::code_options::{CodeOptions, Parameters};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;
use coder::Coder;
use erasures::Erasures;
use layout::Layout;
use stream::{Content, Piece, Stream, Totals};

/// The most symbols in an interleaved block.
const BLOCK_LIMIT: usize = 1 << 26;

/// The most lost ranges in a report. The last one then grows to cover all later losses.
const LISTED: usize = 100_000;

const EXAMPLES: &str = "\
Nothing frames or checks the codewords: give the decoder the encoder's options. A symbol takes one
byte up to --field 8, and two little-endian bytes above. A short last message shortens its codeword.

Examples:
  zech raw encode frames.bin -o frames.rs --preset ccsds-dual --interleave 5
  zech raw decode --code 26,19 --erasures smudged.txt < scan.bin > text";

/// Encode or decode bare codewords, byte-compatible with other codecs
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
    Encode(Common),
    /// Correct each codeword, and drop its parity
    #[command(after_help = EXAMPLES)]
    Decode {
        /// Offsets of symbols in IN that are known to be bad, one a line, from 0
        #[arg(long, value_name = "FILE")]
        erasures: Option<PathBuf>,
        /// Write messages beyond repair as they came, and erase symbols too large for the field
        #[arg(long)]
        salvage: bool,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
struct Common {
    /// The file to read [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Codewords that take turns to own a symbol, as in CCSDS: the data stays in order
    #[arg(long, value_name = "DEPTH", default_value_t = 1)]
    interleave: usize,
    #[command(flatten)]
    code: CodeOptions,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let (common, content, list, salvage) = match args.action {
        Action::Encode(common) => (common, Content::Data, None, false),
        Action::Decode { erasures, salvage, common } => {
            (common, Content::Blocks, erasures, salvage)
        }
    };
    let destination = Destination::new(common.output.as_deref(), global);
    let (code, depth) = (common.code.code()?, common.interleave);
    let limit = BLOCK_LIMIT / code.n();
    if !(1..=limit).contains(&depth) {
        return Err(Failure::new(format!(
            "the depth of --interleave must be from 1 to {limit} for this code"
        )));
    }
    let (data_len, block_len) = (depth * code.k(), depth * code.n());
    let layout = Layout { depth, data_len, block_len, symbol_len: code.symbol_len() };

    let source = common.input.as_deref().unwrap_or("-".as_ref());
    side_files::refuse_clashes(&[("the input", Some(source)), ("--erasures", list.as_deref())])?;
    side_files::refuse_clashes(&[
        ("-o", named(common.output.as_deref())),
        ("--erasures", list.as_deref()),
    ])?;
    let erasures = list.as_deref().map(Erasures::read).transpose()?.unwrap_or_default();
    let input = Input::open(Some(source))?;
    let output = destination.open(Some(&input), global)?;

    let stream = Stream { input: &input, content, code: &code, layout, salvage };
    match content {
        Content::Data => encode(&stream, output, global),
        Content::Blocks => decode(&stream, &erasures, output, global),
    }
}

fn write(output: &Output, bytes: &[u8]) -> Result<(), Failure> {
    output.writer().write_all(bytes).map_err(|error| output.failure(&error))
}

fn report(stream: &Stream, codewords: u64, data_bytes: u64) -> Value {
    json!({
        "code": Parameters::of(stream.code),
        "interleave": stream.layout.depth,
        "codewords": codewords,
        "data_bytes": data_bytes,
    })
}

fn encode(stream: &Stream, output: Output, global: &Global) -> Result<Outcome, Failure> {
    let job = |coder: &mut Coder, piece: Piece| coder.encode(piece.layout, piece.bytes);
    let Totals { symbols, codewords, .. } =
        stream.run(global, job, |(), _, blocks| write(&output, blocks))?;
    output.commit()?;
    let (bytes, code) = (symbols * stream.code.symbol_len() as u64, Parameters::of(stream.code));
    let summary = format!(
        "encoded {} as {} of {code}",
        show::size(bytes),
        show::count(codewords, "codeword")
    );
    Ok(Outcome::new(Status::Intact, report(stream, codewords, bytes)).summary(summary))
}

fn decode(
    stream: &Stream,
    erasures: &Erasures,
    output: Output,
    global: &Global,
) -> Result<Outcome, Failure> {
    let (symbol_len, salvage) = (stream.code.symbol_len(), stream.salvage);
    stream.input.remaining().map_or(Ok(()), |len| erasures.check(len / symbol_len as u64))?;
    let job = |coder: &mut Coder, Piece { layout, start, bytes }: Piece| {
        let mut erased = erasures.within(start, bytes.len() / symbol_len);
        if salvage {
            erased.extend(too_large(stream.code, bytes));
        }
        coder.decode(layout, bytes, &erased)
    };

    let (mut data_bytes, mut corrected, mut failed) = (0, 0, 0);
    let mut lost: Vec<Range<u64>> = Vec::new();
    let Totals { symbols, mut codewords, stub } =
        stream.run(global, job, |findings, layout, data| {
            let block_len = layout.data_len * symbol_len;
            match findings.lost_blocks.first() {
                _ if salvage => write(&output, data)?,
                _ if !lost.is_empty() => {}
                Some(first) => write(&output, &data[..first * block_len])?,
                None => write(&output, data)?,
            }
            for block in findings.lost_blocks {
                lose(&mut lost, data_bytes + (block * block_len) as u64, block_len);
            }
            data_bytes += data.len() as u64;
            corrected += findings.corrected_symbols;
            failed += findings.failed_codewords;
            Ok(())
        })?;
    erasures.check(symbols)?;
    if !stub.is_empty() {
        // A block that was cut short still starts with its data.
        let data = &stub[..stub.len().min(stream.layout.data_len * symbol_len)];
        write(&output, data)?;
        lose(&mut lost, data_bytes, data.len());
        let begun = stream.layout.depth.min(stub.len().div_ceil(symbol_len)) as u64;
        (data_bytes, codewords, failed) =
            (data_bytes + data.len() as u64, codewords + begun, failed + begun);
    }

    let mut report = report(stream, codewords, data_bytes);
    report["erasures"] = erasures.count().into();
    report["corrected_symbols"] = corrected.into();
    report["failed_codewords"] = failed.into();
    let range =
        |range: &Range<u64>| json!({ "offset": range.start, "length": range.end - range.start });
    report["lost"] = lost.iter().map(range).collect();
    let codewords = show::count(codewords, "codeword");
    let (status, summary) = match lost.first() {
        None if corrected == 0 => (Status::Intact, format!("decoded {codewords}; no damage found")),
        None => (
            Status::Repaired,
            format!("decoded {codewords}; corrected {}", show::count(corrected, "symbol")),
        ),
        Some(Range { start, .. }) => {
            let sequel = match (salvage, output.is_direct()) {
                (true, _) => "they are written as they came, and --json lists them",
                (_, true) => "the output stops there, but --salvage goes on",
                _ => "nothing was written, but --salvage writes the rest",
            };
            let summary = format!(
                "{} cannot repair {failed} of {codewords}, the first at byte {start} of the data; \
                 {sequel}",
                Parameters::of(stream.code)
            );
            (Status::Lost, summary)
        }
    };
    if salvage || lost.is_empty() {
        output.commit()?;
    }
    Ok(Outcome::new(status, report).summary(summary))
}

fn lose(lost: &mut Vec<Range<u64>>, start: u64, len: usize) {
    let (end, is_full) = (start + len as u64, lost.len() == LISTED);
    match lost.last_mut() {
        Some(last) if last.end == start || is_full => last.end = end,
        _ => lost.push(start..end),
    }
}

/// The offsets of the symbols that no encoder can have written.
fn too_large(code: &Code, bytes: &[u8]) -> Vec<usize> {
    let bits @ 1.. = code.field().degree() % 8 else { return Vec::new() };
    let top_bytes = bytes.iter().skip(code.symbol_len() - 1).step_by(code.symbol_len());
    top_bytes.enumerate().filter(|(_, top)| *top >> bits != 0).map(|(offset, _)| offset).collect()
}
