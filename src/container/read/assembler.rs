//! Recovers the windows in turn, checks the chain of hashes, and accounts for every byte.

use bytes::Bytes;

use super::chain::{Chain, Proof};
use super::fragment::Fragment;
use super::input_buffer::ChunkSource;
use super::sequencer::{Sequencer, Step};
use super::window_repair::{SalvagedRow, Verified, repair_window};
use crate::Cancel;
use crate::container::format::geometry::WindowId;
use crate::container::format::window::{self, Trailer};
use crate::container::{DecodeOptions, Error, Info, Margin, Report, memory};
use crate::stripe::{ParityCheck, Striper};

/// What to hand out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Data,
    /// The container as it was written.
    Frames,
    Nothing,
}

/// Salvage fills holes with zeros only so far as the input bears their size out: this much, plus
/// the input's length, plus a multiple of the frames that claim the place after the hole.
const FREE_FILL: u64 = 256 << 20;
const FILL_PER_FRAME_BYTE: u64 = 1024;
const MOST_CLAIMED_FILL: u64 = 64 << 30;

/// A window's version is in doubt if others have one frame for every so many of its own.
const CONTESTED: usize = 8;

pub(super) struct Assembler<S> {
    sequencer: Sequencer<S>,
    striper: Striper,
    output: Output,
    check: ParityCheck,
    salvage: bool,
    report: Report,
    /// A step put off until the caller has let go of the previous window.
    postponed: Option<Step>,
    chain: Chain,
    cancel: Cancel,
    budget: Option<u64>,
    /// Data bytes of the current stream accounted for.
    position: u64,
    /// Zeros handed out so far, and how many may be.
    filled: u64,
    fill_limit: u64,
    pieces: Vec<Bytes>,
}

impl<S: ChunkSource> Assembler<S> {
    pub fn new(
        source: S,
        striper: Striper,
        options: &DecodeOptions,
        output: Output,
        check: ParityCheck,
    ) -> Self {
        Self {
            sequencer: Sequencer::new(source, options, striper.arena()),
            striper,
            output,
            check,
            salvage: options.salvage && output == Output::Data,
            report: Report::default(),
            postponed: None,
            chain: Chain::default(),
            cancel: options.cancel.clone(),
            budget: options.memory,
            position: 0,
            filled: 0,
            fill_limit: 0,
            pieces: Vec::new(),
        }
    }

    /// The next pieces of the output, which may be none. `None` at the end of the input.
    pub fn next(&mut self) -> Result<Option<Vec<Bytes>>, Error> {
        if self.cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let step = match self.postponed.take() {
            Some(step) => Some(step),
            None => match self.sequencer.next()?.map(checked) {
                Some(step) if needs_much_memory(&step) => {
                    self.postponed = Some(step);
                    return Ok(Some(Vec::new()));
                }
                step => step,
            },
        };
        match step {
            None => return Ok(None),
            Some(Step::Cut) => self.report.lose_unknown_length(),
            Some(Step::Window { versions, opens_stream }) => {
                if opens_stream {
                    self.end_chain();
                    self.position = 0;
                    self.report.containers += 1;
                }
                self.striper.limit_tiles(memory::decoding_tiles(&versions[0].id, self.budget)?);
                self.recover(&versions);
            }
        }
        Ok(Some(std::mem::take(&mut self.pieces)))
    }

    /// Reads the rest of the input without handing anything out, and reports on all of it.
    pub fn finish(&mut self) -> Result<Report, Error> {
        self.output = Output::Nothing;
        while self.next()?.is_some() {}
        self.end_chain();
        let scanner = &self.sequencer.scanner;
        let mut foreign = [&self.sequencer.strays.containers[..], &scanner.bridged].concat();
        foreign.sort_by_key(|place| place.start);
        foreign.truncate(Report::LISTED);
        let report = Report {
            input_len: scanner.input_len(),
            skipped_bytes: scanner.skipped,
            resyncs: scanner.resyncs,
            stray_frames: self.report.stray_frames + self.sequencer.strays.frames,
            foreign,
            read_errors: scanner.read_errors(),
            ..self.report.clone()
        };
        if report.lost.is_empty() { Ok(report) } else { Err(Error::Lost(Box::new(report))) }
    }

    /// Whether a loss has put an end to the output.
    pub fn has_stopped(&self) -> bool {
        !self.salvage && !self.report.lost.is_empty()
    }

    fn end_chain(&mut self) {
        // Without salvage the output stops at the dispute, and is whole up to there.
        if let Some(disputed) = self.chain.end(&mut self.report).filter(|_| self.salvage) {
            self.report.disown(disputed);
        }
    }

    fn recover(&mut self, versions: &[Fragment]) {
        let input_len = self.sequencer.scanner.input_len();
        let (used, outcome) = if let [only] = versions {
            self.sequencer.settle(only);
            let read_ahead = &mut || self.sequencer.read_ahead();
            (only, repair_window(&self.striper, only, self.check, read_ahead))
        } else {
            let chosen = self.choose(versions);
            self.sequencer.settle(chosen.0);
            chosen
        };
        let id = used.id;
        let found: usize = versions.iter().map(|version| version.frames.len()).sum();
        self.report.stray_frames += (found - used.frames.len()) as u64;
        let seen = || used.frames.values().filter(|stored| !stored.row.presumed);
        self.report.missing_frames += (id.frames() - seen().count()) as u64;
        self.report.damaged_frames += seen().filter(|stored| !stored.exact).count() as u64;
        let claimed = (used.memory() * FILL_PER_FRAME_BYTE).min(MOST_CLAIMED_FILL);
        self.fill_limit = FREE_FILL + input_len + claimed;

        self.fill(id.data_offset().saturating_sub(self.position));
        let len = match outcome {
            Ok(verified) => Some(self.release(&id, verified)),
            Err(salvaged) => {
                let is_contested = CONTESTED * (found - used.frames.len()) >= used.frames.len();
                let proof = if is_contested { Proof::ContestedTag } else { Proof::Tag };
                self.give_up(&id, proof, salvaged)
            }
        };
        self.report.container_len = self.report.container_len.saturating_add(id.span());
        self.position = id.data_offset() + id.data_len_bounds().1;
        let slot = self.report.containers as usize - 1;
        if slot < Report::LISTED {
            self.report.listed.truncate(slot);
            self.report.listed.push(Info::new(id, len));
        }
    }

    /// The first version that is verified and continues the chain, or else the fullest.
    fn choose<'a>(
        &self,
        versions: &'a [Fragment],
    ) -> (&'a Fragment, Result<Verified, Vec<SalvagedRow>>) {
        let attempt = |version| repair_window(&self.striper, version, self.check, &mut || false);
        let fits = |id: &WindowId, outcome: &Result<Verified, _>| {
            outcome.as_ref().is_ok_and(|verified| self.chain.is_ours(id, Some(&verified.trailer)))
        };
        let fullest = (&versions[0], attempt(&versions[0]));
        if fits(&fullest.0.id, &fullest.1) {
            return fullest;
        }
        let others = versions[1..].iter().filter(|version| version.has_enough());
        let mut outcomes = others.map(|version| (version, attempt(version)));
        outcomes.find(|(version, outcome)| fits(&version.id, outcome)).unwrap_or(fullest)
    }

    fn release(&mut self, id: &WindowId, verified: Verified) -> u64 {
        let Verified { rows, trailer, margin, corrected, parity_disagrees } = verified;
        let is_ours = self.chain.is_ours(id, Some(&trailer));
        self.report.corrected_symbols += corrected;
        self.report.parity_disagrees |= parity_disagrees;
        let parity = id.layout().parity;
        let offset = self.report.data_len;
        self.report.note_margin(Margin { spare: margin, parity, offset });

        if self.output == Output::Frames && is_ours && !self.has_stopped() {
            self.pieces = window::frames(&self.striper, id, rows.clone());
        }
        let salvaged =
            (0..).zip(rows).map(|(index, bytes)| SalvagedRow { index, bytes, vouched: is_ours });
        self.place(id, salvaged, trailer.len);
        let data = offset..self.report.data_len;
        self.chain.push(id, Proof::Hash(trailer.hash), Some(&trailer), data, &mut self.report);
        trailer.len
    }

    /// Accounts for a window whose hash does not agree, and returns its length if that is known.
    fn give_up(
        &mut self,
        id: &WindowId,
        proof: Proof,
        mut salvaged: Vec<SalvagedRow>,
    ) -> Option<u64> {
        let last_row = salvaged.last().filter(|row| row.vouched && row.index + 1 == id.data_frames);
        let trailer = last_row.and_then(|row| Trailer::read(id, &row.bytes));
        if !self.chain.is_ours(id, trailer.as_ref()) {
            salvaged.iter_mut().for_each(|row| row.vouched = false);
        }
        let (least, most) = id.data_len_bounds();
        let len = trailer.map(|trailer| trailer.len).or((least == most).then_some(most));
        // Unless salvage is asked for, nothing is released that no hash has confirmed.
        if !self.salvage {
            self.output = Output::Nothing;
        }
        let lost_before = self.report.lost.last().copied();
        let start = self.report.data_len;
        self.place(id, salvaged.into_iter(), len.unwrap_or(least));
        // A loss must show, even if the rows that failed hold none of the data.
        if len.is_none() || self.report.lost.last().copied() == lost_before {
            self.report.lose_unknown_length();
        }
        self.chain.push(id, proof, trailer.as_ref(), start..self.report.data_len, &mut self.report);
        len
    }

    /// Hands out the first `len` bytes of a window from those of its rows that are known.
    fn place(&mut self, id: &WindowId, rows: impl Iterator<Item = SalvagedRow>, len: u64) {
        let row_len = id.stream.geometry.row_len() as u64;
        let mut done = 0;
        for SalvagedRow { index, mut bytes, vouched } in rows {
            let start = (index as u64 * row_len).min(len);
            self.fill(start - done);
            done = (start + row_len).min(len);
            bytes.truncate((done - start) as usize);
            if vouched {
                self.report.data_len = self.report.data_len.saturating_add(done - start);
            } else {
                self.report.lose(done - start);
            }
            if self.output == Output::Data && !self.has_stopped() && !bytes.is_empty() {
                self.pieces.push(bytes);
            }
        }
        self.fill(len - done);
    }

    /// Accounts for a hole, and under salvage hands out zeros for it.
    fn fill(&mut self, len: u64) {
        static ZEROS: [u8; 1 << 16] = [0; 1 << 16];
        if len == 0 {
            return;
        }
        if self.salvage && self.filled.saturating_add(len) > self.fill_limit {
            return self.report.lose_unknown_length();
        }
        self.report.lose(len);
        if self.salvage && self.output == Output::Data {
            self.filled += len;
            let starts = (0..len).step_by(ZEROS.len());
            let sizes = starts.map(|start| (len - start).min(ZEROS.len() as u64) as usize);
            self.pieces.extend(sizes.map(|size| Bytes::from_static(&ZEROS[..size])));
        }
    }
}

fn checked(mut step: Step) -> Step {
    if let Step::Window { versions, .. } = &mut step {
        versions.iter_mut().for_each(Fragment::check_frames);
    }
    step
}

/// A last window is up to twice the size of the others, and twice that while it is repaired.
fn needs_much_memory(step: &Step) -> bool {
    let Step::Window { versions, .. } = step else { return false };
    versions.iter().any(|v| v.id.last && v.frames.values().any(|stored| !stored.row.intact))
}
