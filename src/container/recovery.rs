//! Recovers the windows in turn, checks the chain of hashes, and accounts for every byte.

use bytes::Bytes;

use super::passage::Passage;
use super::restore::{Remnant, Verified, restore};
use super::sequence::{Sequence, Turn};
use super::shape::WindowId;
use super::tape::Source;
use super::window::{self, Trailer};
use super::{DecodeOptions, Error, Info, Margin, Report};
use crate::stripe::Striper;

/// What to hand out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Product {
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

/// The hash of the previous window.
#[derive(Clone, Copy)]
struct Link {
    number: u32,
    hash: u128,
    /// It belongs to the same version of the data as the windows before it.
    is_ours: bool,
}

pub(super) struct Recovery<S> {
    sequence: Sequence<S>,
    striper: Striper,
    product: Product,
    thorough: bool,
    salvage: bool,
    report: Report,
    /// A turn put off until the caller has let go of the previous window.
    postponed: Option<Turn>,
    link: Option<Link>,
    /// Data bytes of the current stream accounted for.
    position: u64,
    /// Zeros handed out so far, and how many may be.
    filled: u64,
    fill_limit: u64,
    pieces: Vec<Bytes>,
}

impl<S: Source> Recovery<S> {
    /// `thorough` checks the parity of frames whose checksums agree.
    pub fn new(
        source: S,
        striper: Striper,
        options: &DecodeOptions,
        product: Product,
        thorough: bool,
    ) -> Self {
        Self {
            sequence: Sequence::new(source, options.bad_map.clone(), striper.arena()),
            striper,
            product,
            thorough,
            salvage: options.salvage && product == Product::Data,
            report: Report::default(),
            postponed: None,
            link: None,
            position: 0,
            filled: 0,
            fill_limit: 0,
            pieces: Vec::new(),
        }
    }

    /// The next pieces of the product, which may be none. `None` at the end of the input.
    pub fn next(&mut self) -> Result<Option<Vec<Bytes>>, Error> {
        let turn = match self.postponed.take() {
            Some(turn) => Some(turn),
            None => match self.sequence.next()? {
                Some(turn) if is_heavy(&turn) => {
                    self.postponed = Some(turn);
                    return Ok(Some(Vec::new()));
                }
                turn => turn,
            },
        };
        match turn {
            None => return Ok(None),
            Some(Turn::Cut) => self.report.lose(0, true),
            Some(Turn::Window { versions, opens_stream }) => {
                if opens_stream {
                    (self.link, self.position) = (None, 0);
                    self.report.containers += 1;
                }
                self.recover(&versions);
            }
        }
        Ok(Some(std::mem::take(&mut self.pieces)))
    }

    /// Reads the rest of the input without handing anything out, and reports on all of it.
    pub fn finish(&mut self) -> Result<Report, Error> {
        self.product = Product::Nothing;
        while self.next()?.is_some() {}
        let scanner = &self.sequence.scanner;
        let report = Report {
            input_len: scanner.input_len(),
            skipped_bytes: scanner.skipped,
            resyncs: scanner.resyncs,
            stray_frames: self.report.stray_frames + self.sequence.strays,
            ..self.report.clone()
        };
        if report.lost.is_empty() { Ok(report) } else { Err(Error::Lost(Box::new(report))) }
    }

    /// Whether a loss has put an end to the product.
    pub fn has_stopped(&self) -> bool {
        !self.salvage && !self.report.lost.is_empty()
    }

    fn recover(&mut self, versions: &[Passage]) {
        let (used, outcome) = self.choose(versions);
        let id = used.id;
        self.sequence.settle(used);
        let found: usize = versions.iter().map(|version| version.frames.len()).sum();
        self.report.stray_frames += (found - used.frames.len()) as u64;
        let seen = || used.frames.values().filter(|kept| !kept.row.presumed);
        self.report.missing_frames += (id.frames() - seen().count()) as u64;
        self.report.damaged_frames += seen().filter(|kept| !kept.exact).count() as u64;
        let claimed = (used.weight() * FILL_PER_FRAME_BYTE).min(MOST_CLAIMED_FILL);
        self.fill_limit = FREE_FILL + self.sequence.scanner.input_len() + claimed;

        self.fill(id.data_offset().saturating_sub(self.position));
        let len = match outcome {
            Ok(verified) => Some(self.release(&id, verified)),
            Err(remnants) => self.give_up(&id, remnants),
        };
        self.position = id.data_offset() + id.data_len_bounds().1;
        let slot = self.report.containers as usize - 1;
        if slot < Report::LISTED {
            self.report.listed.truncate(slot);
            self.report.listed.push(Info::new(id, len));
        }
    }

    /// The first version that is verified and continues the chain, or else the fullest.
    fn choose<'a>(&self, versions: &'a [Passage]) -> (&'a Passage, Result<Verified, Vec<Remnant>>) {
        let attempt = |version| restore(&self.striper, version, self.thorough);
        let fits = |id: &WindowId, outcome: &Result<Verified, _>| {
            outcome.as_ref().is_ok_and(|verified| self.continues(id, &verified.trailer))
        };
        let fullest = (&versions[0], attempt(&versions[0]));
        if fits(&fullest.0.id, &fullest.1) {
            return fullest;
        }
        let others = versions[1..].iter().filter(|version| version.has_enough());
        let mut outcomes = others.map(|version| (version, attempt(version)));
        outcomes.find(|(version, outcome)| fits(&version.id, outcome)).unwrap_or(fullest)
    }

    /// Whether a verified window is of the same version of the data as those released before it.
    /// After a lost window there is no telling, and it stands on its own hash.
    fn continues(&self, id: &WindowId, trailer: &Trailer) -> bool {
        let link = self.link.filter(|link| id.number - link.number == 1);
        link.is_none_or(|link| (link.hash == trailer.previous) == link.is_ours)
    }

    fn release(&mut self, id: &WindowId, verified: Verified) -> u64 {
        let Verified { rows, trailer, margin, corrected, parity_disagrees } = verified;
        let is_ours = self.continues(id, &trailer);
        self.link = Some(Link { number: id.number, hash: trailer.hash, is_ours });
        self.report.corrected_symbols += corrected;
        self.report.parity_disagrees |= parity_disagrees;
        let (parity, offset) = (id.layout().parity, self.report.data_len);
        self.report.note_margin(Margin { spare: margin, parity, offset });

        if self.product == Product::Frames && is_ours && !self.has_stopped() {
            self.pieces = window::frames(&self.striper, id, rows.clone(), Vec::new());
        }
        let remnants =
            (0..).zip(rows).map(|(index, bytes)| Remnant { index, bytes, vouched: is_ours });
        self.place(id, remnants, trailer.len);
        trailer.len
    }

    /// Accounts for a window whose hash does not agree, and returns its length if that is known.
    fn give_up(&mut self, id: &WindowId, remnants: Vec<Remnant>) -> Option<u64> {
        let last_row = remnants.last().filter(|row| row.vouched && row.index + 1 == id.data_frames);
        let stated =
            last_row.and_then(|row| Trailer::read(id, &row.bytes)).map(|trailer| trailer.len);
        let (least, most) = id.data_len_bounds();
        let len = stated.or((least == most).then_some(most));
        // Unless salvage is asked for, nothing is released that no hash has confirmed.
        if !self.salvage {
            self.product = Product::Nothing;
        }
        let lost_before = self.report.lost.last().copied();
        self.place(id, remnants.into_iter(), len.unwrap_or(least));
        // A loss must show, even if the rows that failed hold none of the data.
        if len.is_none() || self.report.lost.last().copied() == lost_before {
            self.report.lose(0, true);
        }
        len
    }

    /// Hands out the first `len` bytes of a window from those of its rows that are known.
    fn place(&mut self, id: &WindowId, rows: impl Iterator<Item = Remnant>, len: u64) {
        let row_len = id.stream.shape.row_len() as u64;
        let mut done = 0;
        for Remnant { index, mut bytes, vouched } in rows {
            let start = (index as u64 * row_len).min(len);
            self.fill(start - done);
            done = (start + row_len).min(len);
            bytes.truncate((done - start) as usize);
            if vouched {
                self.report.data_len = self.report.data_len.saturating_add(done - start);
            } else {
                self.report.lose(done - start, false);
            }
            if self.product == Product::Data && !self.has_stopped() && !bytes.is_empty() {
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
            return self.report.lose(0, true);
        }
        self.report.lose(len, false);
        if self.salvage && self.product == Product::Data {
            self.filled += len;
            let starts = (0..len).step_by(ZEROS.len());
            let sizes = starts.map(|start| (len - start).min(ZEROS.len() as u64) as usize);
            self.pieces.extend(sizes.map(|size| Bytes::from_static(&ZEROS[..size])));
        }
    }
}

/// A last window is up to twice the size of the others, and twice that while it is repaired.
fn is_heavy(turn: &Turn) -> bool {
    let Turn::Window { versions, .. } = turn else { return false };
    versions.iter().any(|v| v.id.last && v.frames.values().any(|kept| !kept.row.intact))
}
