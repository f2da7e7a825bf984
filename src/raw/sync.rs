//! Finds the frames of a capture by their markers.
//!
//! Every match of the marker is a candidate, and the blocks behind a run of them are decoded
//! together. Then, in order:
//!
//! - A candidate that decodes is a frame, and those within it are data.
//! - An exact marker whose block does not decode is a lost frame. The search goes on within it,
//!   since a dropout may have cut it short.
//! - Any other candidate is noise.
//!
//! The code is cyclic, so a block that is read a few symbols early can decode too, to the wrong
//! data. A candidate therefore gives way to one shortly after it that needs fewer corrections.

use super::Format;
use super::coder::Outcome;
use super::format::Content;
use super::framing::Span;
use super::input::Input;
use super::marker::Marker;

pub struct Synchronizer<'a> {
    format: &'a Format,
    marker: Marker,
    /// The bit of input from which markers are still to be judged.
    next: u64,
    /// The middle of the last lost frame. Before it, a marker that fails too is that frame's data.
    lost_until: u64,
}

/// A run of candidates.
pub struct Candidates {
    /// Those whose blocks are at hand, to be decoded.
    pub spans: Vec<Span>,
    /// The candidate after them, if one was seen.
    following: Option<Span>,
    /// Whether more are at hand, without a read.
    pub has_more: bool,
}

impl<'a> Synchronizer<'a> {
    pub fn new(format: &'a Format, marker: Marker) -> Self {
        Self { format, marker, next: 0, lost_until: 0 }
    }

    /// The first bit of the buffer that is still needed.
    pub fn position(&self, input: &Input) -> usize {
        (self.next - input.buffer.start) as usize
    }

    /// The next candidates, no more than `limit`.
    pub fn candidates(&self, input: &Input, limit: usize) -> Candidates {
        let buffer = &input.buffer;
        let full = self.format.block_bits(Content::Frames);
        let mut spans = Vec::new();
        for found in self.marker.find(&buffer.bytes, self.position(input)..buffer.len) {
            let span = Span::after(found, buffer.len, self.format);
            let is_at_hand = span.len == full || input.is_ended;
            if !is_at_hand || spans.len() == limit {
                return Candidates { spans, following: Some(span), has_more: is_at_hand };
            }
            spans.push(span);
        }
        Candidates { spans, following: None, has_more: false }
    }

    /// The indices of the candidates that are frames. Those that it cannot judge yet come again.
    pub fn select(
        &mut self,
        input: &Input,
        candidates: &Candidates,
        outcomes: &[Outcome],
    ) -> Vec<usize> {
        let Candidates { spans, following, has_more } = candidates;
        let base = input.buffer.start;
        let marker_len = self.marker.len();
        let marker_start = |span: &Span| base + (span.start - marker_len) as u64;
        let layout = self.format.layout();
        let reach = (layout.block_len - layout.data_len) * self.format.symbol_bits(Content::Frames);

        let mut frames = Vec::new();
        for (index, (span, outcome)) in spans.iter().zip(outcomes).enumerate() {
            if marker_start(span) < self.next {
                continue;
            }
            if outcome.failed > 0 {
                if span.marker_errors == 0 && marker_start(span) >= self.lost_until {
                    self.lost_until = base + (span.start + span.len / 2) as u64;
                    frames.push(index);
                }
                continue;
            }
            if outcome.corrected > 0 {
                let is_near = |other: &Span| other.start <= span.start + reach;
                let later = spans[index + 1..].iter().zip(&outcomes[index + 1..]);
                let mut rivals = later.take_while(|(other, _)| is_near(other));
                if rivals.any(|(_, rival)| rival.failed == 0 && rival.corrected < outcome.corrected)
                {
                    continue;
                }
                // The first of a full run is judged as it is, or the search would stand still.
                if following.as_ref().is_some_and(is_near) && (index > 0 || !has_more) {
                    self.next = marker_start(span);
                    return frames;
                }
            }
            self.next = base + span.end() as u64;
            frames.push(index);
        }
        let unsearched = (input.buffer.end() + 1).saturating_sub(marker_len as u64);
        self.next = self.next.max(following.as_ref().map_or(unsearched, marker_start));
        frames
    }
}
