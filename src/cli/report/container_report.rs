//! What the commands say about a container.

use serde_json::{Value, json};
use zech::container::{Error, Info, LostRange, Report};
use zech::media::BadMap;

use super::outcome::{Failure, Outcome, Status};
use super::show::{self, count, size};
use crate::cli::io::input::Input;
use crate::cli::io::output::Output;

/// Lost ranges that a message lists. JSON has them all.
const LISTED: usize = 20;

/// The failure for an error, with the names of the files.
pub fn failure(error: Error, input: &Input, output: Option<&Output>) -> Failure {
    match (error, output) {
        (Error::Read(error), _) => input.failure(&error),
        (Error::Write(error), Some(output)) => output.failure(&error),
        (Error::Write(error), None) => Failure::io("write", &input.name, &error),
        (Error::NotAContainer, _) => not_a_container(input),
        (Error::NotAFile, _) => {
            Failure::new(format!("{} is not a regular file, so name an output with -o", input.name))
        }
        (error @ Error::Memory { .. }, _) => {
            Failure::new(format!("{}: {error}; raise --memory, or leave it out", input.name))
        }
        (Error::Changed, _) => Failure::changed(&input.name),
        (Error::Unrecorded(path, error), _) => Failure::new(format!(
            "cannot write the undo record {}: {error}; make room for it, write a copy with -o, \
             or repair with --no-undo",
            show::path(&path)
        )),
        (error, _) => Failure::new(format!("{}: {error}", input.name)),
    }
}

/// Names the sidecar that the user may have had in mind.
fn not_a_container(input: &Input) -> Failure {
    let name = &input.name;
    let path = input.path.as_ref().and_then(|path| path.canonicalize().ok()).unwrap_or_default();
    let mut holders = path.ancestors().filter(|holder| holder.file_name().is_some());
    let advice = match holders.find(|holder| zech::target::sidecar_beside(holder).is_file()) {
        Some(holder) if holder != path => {
            let folder = show::path(holder);
            return Failure::new(format!(
                "{name} has no parity of its own, but lies in {folder}, which has a sidecar; \
                 `zech verify {}` checks it",
                show::argument(holder)
            ));
        }
        Some(_) => "it needs no decoding; `zech verify` checks it against its sidecar",
        None if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zpar")) => {
            "a sidecar is for `zech verify` and `zech repair`"
        }
        None => "give a file that `zech encode` wrote",
    };
    Failure::new(format!("{name} is not a zech container: it holds no frame; {advice}"))
}

/// What a pass over a container found.
pub struct Findings {
    pub report: Report,
    unreadable: u64,
}

impl Findings {
    /// Lost data is a finding; any other error is a failure.
    pub fn new(
        result: Result<Report, Error>,
        map: &BadMap,
        input: &Input,
        output: Option<&Output>,
    ) -> Result<Self, Failure> {
        let report = match result {
            Ok(report) => report,
            Err(Error::Lost(report)) => *report,
            Err(Error::NotAContainer) if is_unreadable(map, input) => {
                let name = &input.name;
                return Err(Failure::new(format!(
                    "cannot read {name}: every sector is bad; copy what you can with ddrescue"
                )));
            }
            Err(error) => return Err(failure(error, input, output)),
        };
        let unreadable = map.within(0..report.input_len()).iter().map(|r| r.end - r.start).sum();
        Ok(Self { report, unreadable })
    }

    pub fn is_lost(&self) -> bool {
        !self.report.lost().is_empty()
    }

    /// `mended` is the status for damage that parity covers.
    pub fn status(&self, mended: Status) -> Status {
        match self.report.is_intact() {
            true => Status::Intact,
            false if self.is_lost() => Status::Lost,
            false => mended,
        }
    }

    /// By how much a repair makes the input shorter.
    pub fn surplus(&self) -> u64 {
        self.report.input_len().saturating_sub(self.report.container_len())
    }

    /// The report and the summary, with a warning of any whole container that is left out.
    pub fn outcome(&self, status: Status, summary: String) -> Outcome {
        let outcome = Outcome::new(status, self.json()).summary(summary);
        let foreign = self.report.foreign_containers();
        let Some(first) = foreign.first() else { return outcome };
        let line = format!(
            "left out {} found within the space of another; the first is bytes {} to {} of the \
             input, and decodes if you cut those out",
            count(foreign.len() as u64, "whole container"),
            first.start,
            first.end - 1
        );
        let places =
            foreign.iter().map(|it| json!({ "offset": it.start, "length": it.end - it.start }));
        outcome.note("foreign_containers", places.collect(), &line).even_if_quiet()
    }

    fn json(&self) -> Value {
        let report = &self.report;
        let range = |range: &LostRange| json!({ "offset": range.offset(), "length": range.length(), "open_ended": range.is_open_ended() });
        let margin = report.margin().map(|margin| {
            json!({ "spare": margin.spare(), "parity": margin.parity(), "offset": margin.offset() })
        });
        json!({
            "data_bytes": report.data_len(),
            "input_bytes": report.input_len(),
            "containers": report.containers(),
            "corrected_symbols": report.corrected_symbols(),
            "damaged_frames": report.damaged_frames(),
            "missing_frames": report.missing_frames(),
            "stray_frames": report.stray_frames(),
            "skipped_bytes": report.skipped_bytes(),
            "unreadable_bytes": self.unreadable,
            "resyncs": report.resyncs(),
            "margin": margin,
            "lost": report.lost().iter().map(range).collect::<Vec<_>>(),
        })
    }

    /// The damage found, on one line.
    pub fn damage(&self) -> String {
        let report = &self.report;
        let counts = [
            (report.corrected_symbols(), "wrong symbol"),
            (report.damaged_frames(), "damaged frame"),
            (report.missing_frames(), "missing frame"),
            (report.stray_frames(), "stray frame"),
            (self.unreadable, "unreadable byte"),
            (report.skipped_bytes(), "unframed byte"),
        ];
        let found = counts.into_iter().filter(|&(number, _)| number > 0);
        let parts: Vec<_> = found.map(|(number, thing)| count(number, thing)).collect();
        match parts.is_empty() {
            false => parts.join(", "),
            true if report.resyncs() > 0 => "frames out of order".into(),
            true => "parity that disagrees with the data".into(),
        }
    }

    /// Whether frames are absent, and all that is there is sound.
    fn is_incomplete(&self) -> bool {
        let report = &self.report;
        // The cut may run through a frame, or through a header.
        report.damaged_frames() <= 1
            && report.skipped_bytes() < 4096
            && report.stray_frames() == 0
            && report.resyncs() <= 1
            && (report.missing_frames() > 0 || report.lost().iter().any(LostRange::is_open_ended))
    }

    /// How much more the worst window can take.
    pub fn margin(&self) -> String {
        let Some(margin) = self.report.margin() else { return "no window has any margin".into() };
        let spare = margin.spare();
        let parity = count(margin.parity() as u64, "parity symbol");
        format!("the worst codeword has {spare} of its {parity} to spare")
    }

    /// The lost ranges, a line each, after a line that ends with `consequence`.
    pub fn losses(&self, input: &Input, consequence: &str) -> String {
        let lost = self.report.lost();
        let at_least = if lost.iter().any(LostRange::is_open_ended) { "at least " } else { "" };
        let amount = match lost.iter().map(LostRange::length).sum() {
            0 => "an unknown amount of data".into(),
            total => format!("{at_least}{} of data", size(total)),
        };
        let state = if self.is_incomplete() { "incomplete" } else { "damaged beyond repair" };
        let mut lines = vec![format!("{} is {state}: {amount} is lost; {consequence}", input.name)];
        lines.extend(lost.iter().take(LISTED).map(|range| {
            let start = range.offset();
            let length = range.length();
            if range.is_open_ended() {
                format!("  lost: from byte {start}, to an end that is unknown")
            } else {
                format!("  lost: bytes {start} to {} ({})", start + length - 1, size(length))
            }
        }));
        if lost.len() > LISTED {
            lines.push(format!(
                "  and {}; --json lists them all",
                count((lost.len() - LISTED) as u64, "more range")
            ));
        }
        lines.join("\n")
    }
}

/// Whether the map covers all of a regular file that is not empty.
fn is_unreadable(map: &BadMap, input: &Input) -> bool {
    let all = 0..input.metadata.len();
    map.within(all.clone()).first() == Some(&all)
}

/// The container's growth over its data, as a fraction of the data.
pub fn overhead(info: &Info) -> Option<f64> {
    let data = info.data_len().filter(|&len| len > 0)?;
    Some(info.container_len()? as f64 / data as f64 - 1.0)
}

pub fn info_json(info: &Info) -> Value {
    let (n, k) = info.code();
    let (short_n, short_k) = info.shortened_code();
    json!({
        "kind": "container",
        "format_version": info.format_version(),
        "field": info.field(),
        "code": { "n": n, "k": k },
        "shortened_code": { "n": short_n, "k": short_k },
        "frame_bytes": info.frame_len(),
        "window_bytes": info.window_len(),
        "windows": info.windows(),
        "data_bytes": info.data_len(),
        "container_bytes": info.container_len(),
        "overhead": overhead(info),
        "burst_bytes": info.burst(),
        "decode_memory_bytes": info.decode_memory(),
    })
}
