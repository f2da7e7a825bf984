//! What `zech raw` says: its summary, its JSON, its log and its errors.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Value, json};
use zech::code::{self, Code};
use zech::raw::{BlockReport, Error, OnLoss, Report, Warning};

use super::options::{Decoding, Framing};
use crate::cli::io::input::Input;
use crate::cli::io::output::Output;
use crate::cli::options::code_options::Parameters;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;

pub const LOG_HEADER: &str = "offset,corrected,status,bit,inverted,marker_errors,line";

pub fn log_row(log: &mut impl Write, block: &BlockReport) -> io::Result<()> {
    let BlockReport { offset, corrected_symbols, bit, is_inverted, marker_errors, .. } = block;
    let status = match (block.failed_codewords, corrected_symbols) {
        (0, 0) => "intact",
        (0, _) => "repaired",
        _ => "lost",
    };
    let line = block.line.map_or(String::new(), |line| line.to_string());
    writeln!(
        log,
        "{offset},{corrected_symbols},{status},{bit},{is_inverted},{marker_errors},{line}"
    )
}

pub fn encoded(report: &Report, code: &Code, framing: &Framing) -> Outcome {
    let summary = format!(
        "encoded {} as {} of {}",
        show::size(report.data_bytes),
        show::count(report.codewords, "codeword"),
        Parameters::of(code)
    );
    conclude(Status::Intact, document(report, code, framing), summary, report)
}

/// What the library's report on a decoding does not hold.
pub struct Run {
    /// Symbols listed in `--erasures`.
    pub erasures: u64,
    /// Whether a signal ended the input.
    pub is_interrupted: bool,
}

pub fn decoded(
    report: &Report,
    code: &Code,
    framing: &Framing,
    decoding: &Decoding,
    run: Run,
    output: &Output,
) -> Outcome {
    let range =
        |range: &Range<u64>| json!({ "offset": range.start, "length": range.end - range.start });
    let mut document = document(report, code, framing);
    document["decoder"] = decoding.decoder.to_string().into();
    document["erasures"] = run.erasures.into();
    document["complete"] = (!run.is_interrupted).into();
    document["corrected_symbols"] = report.corrected_symbols.into();
    document["failed_codewords"] = report.failed_codewords.into();
    document["lost_blocks"] = report.lost_blocks.into();
    document["lost"] = report.lost.iter().map(range).collect();
    document["inverted_frames"] = report.inverted_frames.into();
    document["skipped_bits"] = report.skipped_bits.into();

    let codewords = show::count(report.codewords, "codeword");
    let (mut status, mut summary) = match report.lost.first() {
        None if report.corrected_symbols == 0 => {
            (Status::Intact, format!("decoded {codewords}; no damage found"))
        }
        None => {
            let corrected = show::count(report.corrected_symbols, "symbol");
            (Status::Repaired, format!("decoded {codewords}; corrected {corrected}"))
        }
        Some(Range { start, .. }) => {
            let sequel = match decoding.on_loss() {
                OnLoss::Salvage => "they are written as they came, and --json lists them",
                OnLoss::Skip => "their blocks are left out, and --log lists them",
                _ if output.is_direct() => {
                    "the output stops there, but --salvage or --skip-lost goes on"
                }
                _ => "nothing was written, but --salvage or --skip-lost writes the rest",
            };
            let summary = format!(
                "{} cannot repair {} of {codewords}, the first at byte {start} of the data; {sequel}",
                Parameters::of(code),
                report.failed_codewords
            );
            (Status::Lost, summary)
        }
    };
    if framing.has_marker() {
        summary = format!("{}\n{summary}", frames(report));
    }
    // With too long a code, the last frame still decodes, as a shortened block.
    if report.lost_blocks > 1
        && report.blocks - report.lost_blocks <= 1
        && report.warnings.is_empty()
    {
        let few = if report.lost_blocks == report.blocks { "no" } else { "only one" };
        summary += &format!(
            "\n{few} block decodes: check --preset, --code and --interleave against the sender's"
        );
    }
    if run.is_interrupted {
        summary += "\ninterrupted, so this covers only the blocks that had arrived in full";
        if status != Status::Lost {
            status = Status::Failed;
        }
    }
    conclude(status, document, summary, report)
}

/// `found 20 frames (3 inverted, 1 lost), and skipped 2 KiB outside them`
fn frames(report: &Report) -> String {
    let kinds = [(report.inverted_frames, "inverted"), (report.lost_blocks, "lost")];
    let kinds = kinds.iter().filter(|(count, _)| *count > 0);
    let kinds: Vec<_> = kinds.map(|(count, kind)| format!("{count} {kind}")).collect();
    let mut line = format!("found {}", show::count(report.blocks, "frame"));
    if !kinds.is_empty() {
        line += &format!(" ({})", kinds.join(", "));
    }
    if report.skipped_bits >= 8 {
        line += &format!(", and skipped {} outside them", show::count(report.skipped_bits, "bit"));
    }
    line
}

fn document(report: &Report, code: &Code, framing: &Framing) -> Value {
    json!({
        "code": Parameters::of(code),
        "interleave": framing.interleave,
        "blocks": report.blocks,
        "codewords": report.codewords,
        "data_bytes": report.data_bytes,
        "warnings": report.warnings.iter().map(advice).collect::<Value>(),
    })
}

fn conclude(status: Status, document: Value, mut summary: String, report: &Report) -> Outcome {
    for warning in &report.warnings {
        summary += &format!("\nwarning: {}", advice(warning));
    }
    let outcome = Outcome::new(status, document).summary(summary);
    if report.warnings.is_empty() { outcome } else { outcome.even_if_quiet() }
}

fn advice(warning: &Warning) -> String {
    let cure = match warning {
        Warning::Marker(_) => "--sync 1ACFFC1D, and most likely --randomizer ccsds".into(),
        Warning::Randomizer(Some(randomizer)) => format!("--randomizer {randomizer}"),
        Warning::Randomizer(None) => "again without --randomizer".into(),
        _ => return warning.to_string(),
    };
    format!("{warning}, so the output may be wrong; try {cure}")
}

/// For all but [`Error::Lost`] and [`Error::Log`].
pub fn failure(error: Error, input: &Input, output: &Output) -> Failure {
    let advice = match &error {
        Error::Read(error) => return input.failure(error),
        Error::Write(error) => return output.failure(error),
        Error::Code(code::Error::NeedsSoftValues(_)) => {
            return Failure::new(format!("{error}; give them with --soft i8 or --soft f32"));
        }
        Error::Code(code::Error::ListRadius { .. }) | Error::MaxErrors(_) => {
            return Failure::new(error);
        }
        Error::Code(code::Error::Symbol { .. }) => {
            ", or use --packed; in decoding, --salvage erases such symbols".into()
        }
        Error::CutShort { warning: Some(warning), .. } => format!("\nwarning: {}", advice(warning)),
        Error::CutShort { .. } => " (--salvage decodes the rest)".into(),
        _ => String::new(),
    };
    Failure::new(format!("{}: {error}{advice}", input.name))
}
