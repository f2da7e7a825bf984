//! Finds the frames whose markers were missed, by stepping back from a frame that was found.
//!
//! A *slot* is the place of a frame, a whole number of frames before that one. A slot holds a frame
//! if the gap in a steady stream is exactly some slots long, or if its marker or its block shows one.

use super::bits::BitString;
use super::coder::{Coder, Frame};
use super::format::Content;
use super::framing::Span;
use super::input::Buffer;
use super::marker::{Marker, Match};
use super::{DecodeOptions, Error, Format, dropout};

/// The most slots, and the most bits of them unless one is longer, that are kept in memory.
const SLOT_LIMIT: usize = 16;
const BIT_LIMIT: usize = 1 << 20;

/// The last frame that was found, lost or not.
#[derive(Clone, Copy)]
pub struct Previous {
    /// The bit of input after it.
    pub end: u64,
    /// The polarity at its end.
    pub is_inverted: bool,
    /// False if it came after a gap, as packets do. The length of a gap then shows nothing.
    pub is_steady: bool,
}

pub struct Flywheel<'a> {
    format: &'a Format,
    options: &'a DecodeOptions,
    coder: Coder<'a>,
    /// The most slots to step back.
    slots: usize,
}

impl<'a> Flywheel<'a> {
    pub fn new(format: &'a Format, options: &'a DecodeOptions) -> Self {
        let slots = (BIT_LIMIT / format.frame_bits()).clamp(1, SLOT_LIMIT);
        Self { format, options, coder: Coder::new(format), slots }
    }

    /// The first bit of input that it may need for a marker at bit `start` or later.
    pub fn earliest(&self, previous: Option<Previous>, start: u64) -> u64 {
        let first_slot = start.saturating_sub((self.slots * self.format.frame_bits()) as u64);
        let overlap = self.format.marker_bits() as u64;
        first_slot.max(previous.map_or(0, |it| it.end.saturating_sub(overlap))).min(start)
    }

    /// The frames between `previous` and the frame of `next`, in order.
    pub fn frames_before(
        &mut self,
        next: &Span,
        previous: Option<Previous>,
        buffer: &Buffer,
        marker: &Marker,
    ) -> Result<Vec<Frame<'static>>, Error> {
        let format = self.format;
        let frame_bits = format.frame_bits();
        let next_start = next.start - marker.len();
        let in_input = buffer.start + next_start as u64;
        let count = (in_input - self.earliest(previous, in_input)) as usize / frame_bits;
        if count == 0 {
            return Ok(Vec::new());
        }
        // By how many bits the slots miss the end of the frame before them, if that is few.
        let first_slot = in_input - (count * frame_bits) as u64;
        let misfit = previous.filter(|it| it.is_steady).map(|it| it.end.abs_diff(first_slot));
        let misfit = misfit.filter(|&bits| bits <= marker.len() as u64);
        // A misfit of whole symbols, or a flip, leaves two ways to read a block that both decode.
        let width = format.symbol_bits(Content::Frames) as u64;
        let has_one_reading = misfit.is_some_and(|bits| bits == 0 || !bits.is_multiple_of(width))
            && previous.is_some_and(|it| it.is_inverted == next.is_inverted);

        let mut frames = Vec::new();
        let mut is_any_shown = misfit == Some(0);
        for back in 1..=count {
            let Some(found) = marker.at(buffer, next_start - back * frame_bits) else { break };
            let is_marked = marker.nearly_fits(&found);
            if !is_marked && misfit.is_none() {
                break;
            }
            let span = self.slot(found, next.is_inverted, buffer, marker);
            let frame = self.decode(span, buffer)?;
            let is_decoded = frame.outcome.failed == 0;
            let is_shown = is_decoded || marker.fits(&found);
            if !is_shown && misfit.is_none() {
                break;
            }
            is_any_shown |= is_shown;
            let is_sure =
                if is_marked { found.is_inverted == next.is_inverted } else { has_one_reading };
            frames.push(if is_decoded && !is_sure {
                Frame::lost(span, buffer, format)
            } else {
                frame
            });
        }
        frames.reverse();
        Ok(if is_any_shown { frames } else { Vec::new() })
    }

    /// The block after a marker, in the given polarity whichever the marker has.
    fn slot(&self, found: Match, is_inverted: bool, buffer: &Buffer, marker: &Marker) -> Span {
        let wrong_bits = match found.is_inverted == is_inverted {
            true => found.wrong_bits,
            false => marker.len() as u8 - found.wrong_bits,
        };
        Span::after(Match { wrong_bits, is_inverted, ..found }, buffer.len, self.format)
    }

    /// With no marker to vouch for it, a block that is a mere pattern is lost, randomised or not.
    fn decode(&mut self, span: Span, buffer: &Buffer) -> Result<Frame<'static>, Error> {
        self.coder.decode(buffer, &[span], self.options)?;
        let (block, outcome) = self.coder.results().next().expect("each span has a result");
        let mut scratch = BitString::default();
        if outcome.failed == 0
            && dropout::is_pattern(block, span.data_len, self.format, &mut scratch)
        {
            return Ok(Frame::lost(span, buffer, self.format));
        }
        Ok(Frame { span, block: block.to_vec().into(), outcome })
    }
}
