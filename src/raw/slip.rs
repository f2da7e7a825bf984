//! Checks that a block which decodes is the one that was sent.
//!
//! In a code of full length, a codeword rotated by whole symbols is another codeword, and often so
//! is its complement. A *slip* is a place where the receiver gains or drops symbols, or its phase
//! flips. After one early in a block, the decoder takes the rest as right, and "corrects" the start.
//!
//! A slip leaves corrections at an end of the block, so only such blocks are examined:
//!
//! 1. The place and polarity of the next marker give the slip, if there was one.
//! 2. Undoing it gives the *rival*: the block that was sent if the slip came early.
//! 3. Each of the two scores the received symbols that it explains, with the slip where it fits best.
//!
//! Without a next marker every small slip is tried, and a rival far ahead makes the frame lost.

use super::bits::{BitString, number_at};
use super::coder::{Coder, Frame};
use super::format::Content;
use super::framing::{self, Span};
use super::input::Buffer;
use super::marker::Marker;
use super::{DecodeOptions, Format, dropout};

/// So many bits do not match by chance.
const SURE_BITS: usize = 24;

/// The largest slip, in symbols, that is tried without a next marker.
const BLIND_SHIFT: isize = 16;

/// How the input after a slip differs from that before it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Slip {
    /// Symbols gained, or dropped if negative.
    pub shift: isize,
    pub is_flip: bool,
}

pub enum Verdict {
    Right,
    Lost,
    /// This block was sent instead.
    Rival(Vec<u8>, Slip),
}

impl Verdict {
    pub fn apply<'a>(self, frame: Frame<'a>, buffer: &Buffer, format: &Format) -> Frame<'a> {
        match self {
            Self::Right => frame,
            Self::Lost => Frame::lost(frame.span, buffer, format),
            Self::Rival(block, slip) => {
                let is_inverted = frame.span.is_inverted != slip.is_flip;
                Frame { span: Span { is_inverted, ..frame.span }, block: block.into(), ..frame }
            }
        }
    }
}

/// The most bits by which a slip can have moved the end of a frame that decodes. Each symbol that
/// it moves needs a correction, but for a few that match by chance.
pub fn reach(frame: &Frame, format: &Format) -> usize {
    let width = format.symbol_bits(Content::Frames);
    (frame.outcome.corrected as usize * width + SURE_BITS).min(frame.span.len / 2)
}

/// A frame that decodes, and has damage where a slip leaves it.
pub struct Suspect<'a> {
    format: &'a Format,
    buffer: &'a Buffer,
    frame: &'a Frame<'a>,
    /// Bits in a symbol.
    width: usize,
    /// The end of the marker, cut into symbols.
    marker: Vec<u16>,
    /// The symbols of the decoded block, as they would be sent.
    block: Vec<u16>,
}

impl<'a> Suspect<'a> {
    /// `None` if there is no reason to doubt the frame. `sent` is scratch space.
    pub fn new(
        frame: &'a Frame<'a>,
        buffer: &'a Buffer,
        format: &'a Format,
        sent: &mut BitString,
    ) -> Option<Self> {
        let Frame { span, outcome, .. } = frame;
        let marker = format.marker.as_ref()?;
        let is_intact = outcome.corrected == 0 && span.marker_errors == 0;
        if is_intact || outcome.failed > 0 || span.data_len < format.layout().data_len {
            return None;
        }
        let width = format.symbol_bits(Content::Frames);
        framing::as_sent(&frame.block, format, sent);
        let mut suspect =
            Self { format, buffer, frame, width, marker: Vec::new(), block: Vec::new() };
        let sent_symbol = |index: usize| number_at(sent.bytes(), index * width, width);
        let marker_symbol = |back: usize| number_at(marker, 8 * marker.len() - back * width, width);

        let len = format.layout().block_len;
        let edge = suspect.sure().min(len);
        let mut ends = (0..edge).chain(len - edge..len);
        let marker_len = format.marker_bits() / width;
        let is_damaged = ends.any(|i| suspect.received(i as isize) != Some(sent_symbol(i)))
            || (marker_len > 0 && suspect.received(-1) != Some(marker_symbol(1)));
        if !is_damaged {
            return None;
        }
        suspect.marker = (1..=marker_len).rev().map(marker_symbol).collect();
        suspect.block = (0..len).map(sent_symbol).collect();
        Some(suspect)
    }

    /// The slip that the next marker shows, which may be none at all, if that marker is at hand.
    pub fn slip_before_next(&self, marker: &Marker) -> Option<Slip> {
        let span = &self.frame.span;
        let at = |shift: isize| {
            let start = span.end().checked_add_signed(shift * self.width as isize)?;
            let found = marker.at(self.buffer, start)?;
            Some((found, Slip { shift, is_flip: found.is_inverted != span.is_inverted }))
        };
        let in_place = at(0);
        if let Some((_, slip)) = in_place.filter(|(found, _)| marker.fits(found)) {
            return Some(slip);
        }
        let shifted = self.shifts().filter_map(at).filter(|(found, _)| marker.fits(found));
        let best = shifted.min_by_key(|(found, slip)| (found.wrong_bits, slip.shift.abs()));
        best.or(in_place.filter(|(found, _)| marker.nearly_fits(found))).map(|(_, slip)| slip)
    }

    /// `slip` is what the next marker shows.
    pub fn judge(&self, slip: Option<Slip>) -> Verdict {
        match slip {
            _ if self.is_cut_by_dropout() => Verdict::Lost,
            Some(slip) if slip == Slip::default() => Verdict::Right,
            Some(slip) => self.judge_slip(slip),
            None => self.judge_alone(),
        }
    }

    fn judge_slip(&self, slip: Slip) -> Verdict {
        let rival = self.rival(slip);
        let lead = self.score(&rival, slip) - self.score(&self.block, slip);
        let is_in_doubt = match slip.shift {
            // A gap between frames is common. After a slip it would hold the end of the rival.
            1.. => lead > 0 && self.gap_holds_end_of(&rival, slip),
            // In a tie, the polarity most likely changed between the frames.
            0 => lead > 0 || (lead == 0 && self.is_wrong_where_block_starts()),
            // One symbol can match by chance.
            ..0 => lead > -2,
        };
        let is_sure = lead >= self.sure() as isize;
        if !is_in_doubt && !is_sure {
            return Verdict::Right;
        }
        // Unless it is randomised, data can look like the filling of a gap.
        let may_be_filling = slip.shift > 0 && self.format.randomizer.is_none();
        match self.as_other_codewords(&rival) {
            None => Verdict::Right,
            Some(block) if is_sure && !may_be_filling => Verdict::Rival(block, slip),
            Some(_) => Verdict::Lost,
        }
    }

    fn judge_alone(&self) -> Verdict {
        let own = self.score(&self.block, Slip::default());
        let shifts = self.shifts().filter(|shift| (1..=BLIND_SHIFT).contains(&shift.abs()));
        let flip = Slip { shift: 0, is_flip: true };
        let mut slips = shifts.map(|shift| Slip { shift, is_flip: false }).chain([flip]);
        let is_likelier = |slip| {
            let rival = self.rival(slip);
            self.score(&rival, slip) - own >= self.sure() as isize
                && self.as_other_codewords(&rival).is_some()
        };
        if slips.any(is_likelier) { Verdict::Lost } else { Verdict::Right }
    }

    /// Whether the block is a mere pattern, which began after other data or within the marker.
    fn is_cut_by_dropout(&self) -> bool {
        let errors = self.block.iter().zip(0..).map(|(&symbol, index)| self.errors(index, symbol));
        let first_errors = errors.take_while(|&errors| errors != 0);
        let wrong_bits: u32 = first_errors.clone().map(u16::count_ones).sum();
        let wrong_symbols = first_errors.count();
        // Noise can hit the first symbols too, but seldom many, or only those and in several bits.
        let began_late = wrong_symbols >= self.sure()
            || (wrong_symbols == self.frame.outcome.corrected as usize && wrong_bits > 1);
        let began_early = self.marker.last().is_some_and(|&last| last != self.block[0])
            && self.received(-1) == Some(self.block[0]);
        let Frame { block, span, .. } = self.frame;
        (began_late || began_early)
            && dropout::is_pattern(block, span.data_len, self.format, &mut BitString::default())
    }

    /// Whether the last bit of the marker or the first of the block is wrong.
    fn is_wrong_where_block_starts(&self) -> bool {
        self.errors(0, self.block[0]) >> (self.width - 1) == 1
            || self.marker.last().is_some_and(|&last| self.errors(-1, last) & 1 == 1)
    }

    /// The bits in which the symbol received at this index differs from `sent`.
    fn errors(&self, index: isize, sent: u16) -> u16 {
        self.received(index).map_or(0, |symbol| symbol ^ sent)
    }

    /// Whether most of the symbols between the block and the next marker are the last of `rival`.
    fn gap_holds_end_of(&self, rival: &[u16], slip: Slip) -> bool {
        let end = rival.iter().enumerate().rev().take(slip.shift.unsigned_abs());
        let held =
            end.filter(|&(i, &symbol)| self.received_after(slip, i as isize) == Some(symbol));
        2 * held.count() > slip.shift.unsigned_abs()
    }

    /// The most received symbols that the marker and `block` explain, over all places of the slip.
    fn score(&self, block: &[u16], slip: Slip) -> isize {
        let sent = || self.marker.iter().chain(block).zip(-(self.marker.len() as isize)..);
        let errors = |received: Option<u16>, sent: u16| received.map_or(u16::MAX, |it| it ^ sent);
        let before = sent().map(|(&symbol, index)| errors(self.received(index), symbol));
        let after = sent().map(|(&symbol, index)| errors(self.received_after(slip, index), symbol));
        let dropped = slip.shift.min(0).unsigned_abs();
        let after: Vec<_> = after.skip(dropped).collect();

        // The slip moves through the frame, and may lie within a symbol.
        let mut explained = after.iter().filter(|&&errors| errors == 0).count();
        let mut best = explained;
        for (before, after) in before.zip(after) {
            explained -= usize::from(after == 0);
            let is_split = before.leading_zeros() + after.trailing_zeros() >= u16::BITS;
            best = best.max(explained + usize::from(is_split));
            explained += usize::from(before == 0);
        }
        best as isize
    }

    /// The symbols that were sent, if the slip came at the start of the block.
    fn rival(&self, slip: Slip) -> Vec<u16> {
        let mut rival: Vec<_> =
            self.block.iter().map(|&it| self.flipped(it, slip.is_flip)).collect();
        rival.rotate_left(slip.shift.rem_euclid(self.block.len() as isize) as usize);
        rival
    }

    /// The block that is sent as `symbols`, if it is made of codewords and is not the decoded one.
    fn as_other_codewords(&self, symbols: &[u16]) -> Option<Vec<u8>> {
        let mut bits = BitString::default();
        symbols.iter().for_each(|&symbol| bits.push(symbol, self.width));
        let buffer = Buffer { bytes: bits.bytes().to_vec(), len: bits.len(), ..Buffer::default() };
        let span = Span { len: bits.len(), data_len: self.frame.span.data_len, ..Span::default() };
        let format = self.format.with_hard_bits();
        let mut coder = Coder::new(&format);
        coder.decode(&buffer, &[span], &DecodeOptions::new()).ok()?;
        let (block, outcome) = coder.results().next()?;
        let is_other = outcome.failed == 0 && outcome.corrected == 0 && *block != *self.frame.block;
        is_other.then(|| block.to_vec())
    }

    /// The symbol of the input at this index from the start of the block, in the marker's polarity.
    fn received(&self, index: isize) -> Option<u16> {
        let span = &self.frame.span;
        // What follows a hex line is no part of it.
        let end = span.line().map_or(self.buffer.len, |_| span.end());
        let start = span.start.checked_add_signed(index * self.width as isize)?;
        let symbol = (start + self.width <= end)
            .then(|| number_at(&self.buffer.bytes, start, self.width))?;
        Some(self.flipped(symbol, span.is_inverted))
    }

    /// As [`Self::received`], for a symbol that was sent after the slip.
    fn received_after(&self, slip: Slip, index: isize) -> Option<u16> {
        self.received(index + slip.shift).map(|symbol| self.flipped(symbol, slip.is_flip))
    }

    fn flipped(&self, symbol: u16, is_flip: bool) -> u16 {
        if is_flip { symbol ^ u16::MAX >> (16 - self.width) } else { symbol }
    }

    fn shifts(&self) -> impl Iterator<Item = isize> {
        let most = (reach(self.frame, self.format) / self.width) as isize;
        -most..=most
    }

    /// So many symbols do not match by chance.
    fn sure(&self) -> usize {
        SURE_BITS.div_ceil(self.width)
    }
}
