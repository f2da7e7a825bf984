//! Finds the frames of a capture by their markers.
//!
//! Every match of the marker is a candidate, and so is a poorer match where a block ends. The blocks
//! behind a run of them are decoded together. Then, in order:
//!
//! - A candidate that decodes is a frame, once `slip` has checked it. Those within it are data,
//!   except near its end, where dropped bits can have brought the next marker.
//! - A marker whose block does not decode is a lost frame, if it is exact or follows a frame. The
//!   search goes on within it, since a dropout may have cut it short.
//! - Any other candidate is noise, unless `flywheel` comes back to it from a later frame.
//!
//! The code is cyclic, so a block that is read a few symbols early can decode too, to the wrong
//! data. A candidate therefore gives way to one shortly after it that needs fewer corrections.

use std::collections::VecDeque;

use super::bits::BitString;
use super::coder::Frame;
use super::flywheel::{Flywheel, Previous};
use super::format::Content;
use super::framing::Span;
use super::input::{Buffer, Input};
use super::marker::{Marker, Match};
use super::slip::{self, Slip, Suspect, Verdict};
use super::{DecodeOptions, Error, Format, Warning, dropout};

/// A marker follows a frame if it is no more bits than this from its end.
const STEP_SLACK: u64 = 8;

pub struct Synchronizer<'a> {
    format: &'a Format,
    marker: Marker,
    flywheel: Flywheel<'a>,
    /// The bit of input from which markers are still to be judged.
    next: u64,
    /// The middle of the last lost frame. Before it, a marker that fails too is that frame's data.
    lost_until: u64,
    /// The end of the last frame that decoded.
    decoded_until: u64,
    previous: Option<Previous>,
    /// The first bit of that frame, if it was passed on without a look at the next marker.
    unchecked: Option<u64>,
    /// For the first such frame that the next marker then put in doubt.
    pub warning: Option<Warning>,
    scratch: BitString,
}

/// A run of candidates.
pub struct Candidates {
    /// Those whose blocks are at hand, to be decoded.
    pub spans: Vec<Span>,
    /// The candidate after them, if one was seen.
    following: Option<Span>,
    /// Whether more are at hand, without a read.
    has_more: bool,
}

/// The frames among a run of candidates.
pub struct Selection<'a> {
    pub frames: Vec<Frame<'a>>,
    /// Whether more candidates can be judged, without a read.
    pub has_more: bool,
}

impl<'a> Synchronizer<'a> {
    pub fn new(format: &'a Format, options: &'a DecodeOptions, marker: Marker) -> Self {
        Self {
            format,
            marker,
            flywheel: Flywheel::new(format, options),
            next: 0,
            lost_until: 0,
            decoded_until: 0,
            previous: None,
            unchecked: None,
            warning: None,
            scratch: BitString::default(),
        }
    }

    /// The first bit of the buffer that is still needed.
    pub fn first_needed(&self, buffer: &Buffer) -> usize {
        self.flywheel.earliest(self.previous, self.next).saturating_sub(buffer.start) as usize
    }

    /// The next candidates, no more than `limit`.
    pub fn candidates(&self, input: &Input, limit: usize) -> Candidates {
        let buffer = &input.buffer;
        let full = self.format.block_bits(Content::Frames);
        let mut spans = Vec::new();
        for found in self.matches(buffer) {
            let span = Span::after(found, buffer.len, self.format);
            let is_at_hand = span.len == full || (input.is_ended && !input.is_stopped);
            if !is_at_hand || spans.len() == limit {
                return Candidates { spans, following: Some(span), has_more: is_at_hand };
            }
            spans.push(span);
        }
        Candidates { spans, following: None, has_more: false }
    }

    /// The markers that fit, and those that nearly fit a frame after another, in order.
    fn matches(&self, buffer: &Buffer) -> impl Iterator<Item = Match> {
        let in_buffer = |bit: u64| (bit - buffer.start) as usize;
        let mut found =
            self.marker.find(&buffer.bytes, in_buffer(self.next)..buffer.len).peekable();
        let end = self.previous.map(|previous| previous.end).filter(|&end| end >= self.next);
        let mut expected: VecDeque<_> = end.map(in_buffer).into_iter().collect();
        std::iter::from_fn(move || {
            let next_found = found.peek().map_or(usize::MAX, |found| found.start);
            let mut poor = None;
            while let Some(&start) = expected.front().filter(|&&start| start <= next_found) {
                expected.pop_front();
                if start < next_found {
                    poor = self.marker.at(buffer, start).filter(|it| self.marker.nearly_fits(it));
                }
                if poor.is_some() {
                    break;
                }
            }
            let next = poor.or_else(|| found.next())?;
            let end = next.start + self.format.frame_bits();
            expected.insert(expected.partition_point(|&other| other < end), end);
            Some(next)
        })
    }

    /// Judges the candidates, given as `decoded`. Those that it cannot judge yet come again.
    pub fn select<'b>(
        &mut self,
        input: &Input,
        candidates: &Candidates,
        decoded: &[Frame<'b>],
    ) -> Result<Selection<'b>, Error> {
        let Candidates { following, has_more, .. } = *candidates;
        let buffer = &input.buffer;
        let layout = self.format.layout();
        let reach = (layout.block_len - layout.data_len) * self.format.symbol_bits(Content::Frames);

        let mut frames = Vec::new();
        for (index, frame) in decoded.iter().enumerate() {
            let Frame { span, outcome, .. } = frame;
            let start = self.start_of(span, buffer);
            if !self.may_be_frame(span, buffer) {
                continue;
            }
            if outcome.failed > 0 {
                if self.is_lost_frame(span, buffer) {
                    self.lost_until = buffer.start + (span.start + span.len / 2) as u64;
                    frames.extend(self.advance(span, Slip::default(), buffer)?);
                    frames.push(frame.clone());
                }
                continue;
            }
            // The filling between frames decodes too, behind a chance match in the last one's parity.
            if start < self.decoded_until
                && span.marker_errors > 0
                && dropout::is_pattern(&frame.block, span.data_len, self.format, &mut self.scratch)
            {
                continue;
            }
            if outcome.corrected > 0 {
                let is_near = |other: &Span| other.start <= span.start + reach;
                let mut later = decoded[index + 1..].iter().take_while(|it| is_near(&it.span));
                if later
                    .any(|it| it.outcome.failed == 0 && it.outcome.corrected < outcome.corrected)
                {
                    continue;
                }
                // The first of a full run is judged as it is, or the search would stand still.
                let can_wait = if has_more { index > 0 } else { !input.is_ended };
                if can_wait && following.as_ref().is_some_and(is_near) {
                    self.next = start;
                    return Ok(Selection { frames, has_more });
                }
            }
            if !self.push_checked(frame, input, &mut frames)? {
                self.next = start;
                return Ok(Selection { frames, has_more: false });
            }
        }
        let unsearched = (buffer.end() + 1).saturating_sub(self.marker.len() as u64);
        self.next = self.next.max(following.map_or(unsearched, |it| self.start_of(&it, buffer)));
        Ok(Selection { frames, has_more })
    }

    /// The bit of input where the marker of a block starts.
    fn start_of(&self, span: &Span, buffer: &Buffer) -> u64 {
        buffer.start + (span.start - self.marker.len()) as u64
    }

    fn may_be_frame(&self, span: &Span, buffer: &Buffer) -> bool {
        let start = self.start_of(span, buffer);
        if start < self.next {
            return false;
        }
        if span.marker_errors > self.marker.tolerance() {
            return self.previous.is_some_and(|previous| previous.end == start);
        }
        if start >= self.decoded_until {
            return true;
        }
        // It starts within a frame, so it counts only if there is no marker in the usual place.
        let usual = self.marker.at(buffer, (self.decoded_until - buffer.start) as usize);
        usual.is_some_and(|found| !self.marker.fits(&found))
    }

    /// For a candidate that does not decode.
    fn is_lost_frame(&self, span: &Span, buffer: &Buffer) -> bool {
        let start = self.start_of(span, buffer);
        let is_in_step = self.previous.is_some_and(|it| it.end.abs_diff(start) <= STEP_SLACK)
            && span.marker_errors <= self.marker.tolerance();
        (span.marker_errors == 0 || is_in_step) && start >= self.lost_until
    }

    /// Checks a frame that decodes, and adds it. Returns false if that needs more input.
    fn push_checked<'b>(
        &mut self,
        frame: &Frame<'b>,
        input: &Input,
        frames: &mut Vec<Frame<'b>>,
    ) -> Result<bool, Error> {
        let buffer = &input.buffer;
        let reach = slip::reach(frame, self.format);
        let mut checked = frame.clone();
        let mut slip = None;
        if let Some(suspect) = Suspect::new(frame, buffer, self.format, &mut self.scratch) {
            let end = frame.span.end();
            let is_at_hand = end + reach + self.marker.len() <= buffer.len
                || self.marker.at(buffer, end).is_some_and(|found| self.marker.fits(&found));
            if !is_at_hand && !input.is_ended && !input.is_paused {
                return Ok(false);
            }
            slip = suspect.slip_before_next(&self.marker);
            let is_misread = slip.is_none() && suspect.has_slip_within_symbol(&self.marker);
            let verdict = if is_misread { Verdict::Lost } else { suspect.judge(slip) };
            checked = verdict.apply(checked, buffer, self.format);
        }
        let is_unchecked = slip.is_none() && checked.outcome.failed == 0;
        frames.extend(self.advance(&frame.span, slip.unwrap_or_default(), buffer)?);
        frames.push(checked);
        self.unchecked = is_unchecked.then(|| self.start_of(&frame.span, buffer));
        self.decoded_until = buffer.start + frame.span.end() as u64;
        self.next = self.decoded_until - reach as u64;
        Ok(true)
    }

    /// Moves on past the frame of `span`, whose end `slip` has changed. Returns the frames that were
    /// missed before it.
    fn advance(
        &mut self,
        span: &Span,
        slip: Slip,
        buffer: &Buffer,
    ) -> Result<Vec<Frame<'static>>, Error> {
        self.note_doubt(span, buffer);
        let missed = self.flywheel.frames_before(span, self.previous, buffer, &self.marker)?;
        let start = self.start_of(span, buffer);
        let is_steady = !missed.is_empty()
            || self.previous.is_none_or(|previous| start <= previous.end + STEP_SLACK);
        let end = buffer.start + span.end().saturating_add_signed(slip.bits) as u64;
        let is_inverted = span.is_inverted != slip.is_flip;
        self.previous = Some(Previous { end, is_inverted, is_steady });
        Ok(missed)
    }

    /// Warns if the marker of `span` shows a slip that left no trace in the frame before it. That
    /// slip lay at one end of the block or the other, and nothing can tell which.
    fn note_doubt(&mut self, span: &Span, buffer: &Buffer) {
        let (Some(unchecked), Some(previous)) = (self.unchecked.take(), self.previous) else {
            return;
        };
        let has_slipped = match previous.end.checked_sub(self.start_of(span, buffer)) {
            None => false,
            Some(0) => span.is_inverted != previous.is_inverted && span.marker_errors == 0,
            Some(bits) => bits.is_multiple_of(self.format.symbol_bits(Content::Frames) as u64),
        };
        let is_full_length = self.format.code.n() + 1 == 1 << self.format.degree();
        if has_slipped && is_full_length {
            self.warning.get_or_insert(Warning::Slip(self.format.byte_of(unchecked)));
        }
    }
}
