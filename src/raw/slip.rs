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
//! A gap between frames can hide a slip, so others are tried too, and a rival far ahead makes the
//! frame lost. So does a slip by part of a symbol, after which regular data can still decode.

use std::cell::LazyCell;

use super::bits::{BitString, number_at};
use super::coder::{Coder, Frame};
use super::format::Content;
use super::framing::{self, Span};
use super::input::Buffer;
use super::marker::{Marker, Match};
use super::{DecodeOptions, Format, dropout};

/// So many bits do not match by chance.
const SURE_BITS: usize = 24;

/// Without a next marker, every slip of up to so many symbols is tried.
const BLIND_SHIFT: usize = 16;

/// Other slips are tried if their rivals have some of the first so many wrong symbols.
const CLUES: usize = 8;

/// The most of those that are tried, since in regular data all can be alike.
const MOST_RIVALS: usize = 32;

/// How the input after a slip differs from that before it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Slip {
    /// Bits gained, or dropped if negative.
    pub bits: isize,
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
    /// It is of whole symbols.
    pub fn slip_before_next(&self, marker: &Marker) -> Option<Slip> {
        let in_place = self.next_marker(marker, 0);
        if let Some((_, slip)) = in_place.filter(|(found, _)| marker.fits(found)) {
            return Some(slip);
        }
        let poor = in_place.filter(|(found, _)| marker.nearly_fits(found));
        self.best_slip(marker, self.shifts()).or(poor.map(|(_, slip)| slip))
    }

    /// Of these numbers of bits, the one by which the next marker has most likely moved.
    fn best_slip(&self, marker: &Marker, shifts: impl Iterator<Item = isize>) -> Option<Slip> {
        let all = shifts.filter_map(|bits| self.next_marker(marker, bits));
        let fitting = all.filter(|(found, _)| marker.fits(found));
        fitting.min_by_key(|(found, slip)| (found.wrong_bits, slip.bits.abs())).map(|it| it.1)
    }

    fn next_marker(&self, marker: &Marker, bits: isize) -> Option<(Match, Slip)> {
        let span = &self.frame.span;
        let found = marker.at(self.buffer, span.end().checked_add_signed(bits)?)?;
        Some((found, Slip { bits, is_flip: found.is_inverted != span.is_inverted }))
    }

    /// `slip` is what the next marker shows.
    pub fn judge(&self, slip: Option<Slip>) -> Verdict {
        let verdict = match slip {
            _ if self.is_cut_by_dropout() => Verdict::Lost,
            Some(slip) if slip == Slip::default() => Verdict::Right,
            Some(slip) => self.judge_slip(slip),
            None if self.has_small_slip() => Verdict::Lost,
            None => Verdict::Right,
        };
        match verdict {
            Verdict::Right if self.starts_as_rival(slip == Some(Slip::default())) => Verdict::Lost,
            verdict => verdict,
        }
    }

    fn judge_slip(&self, slip: Slip) -> Verdict {
        let rival = self.rival(slip);
        let lead = self.score(&rival, slip) - self.score(&self.block, slip);
        let is_in_doubt = match slip.bits {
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
        let may_be_filling = slip.bits > 0 && self.format.randomizer.is_none();
        match self.as_other_codewords(&rival) {
            None => Verdict::Right,
            Some(block) if is_sure && !may_be_filling => Verdict::Rival(block, slip),
            Some(_) => Verdict::Lost,
        }
    }

    fn has_small_slip(&self) -> bool {
        let is_small = |bits: &isize| (1..=BLIND_SHIFT * self.width).contains(&bits.unsigned_abs());
        let slips = self.shifts().filter(is_small).map(|bits| Slip { bits, is_flip: false });
        self.is_any_far_ahead(slips.chain([Slip { bits: 0, is_flip: true }]))
    }

    /// Whether the rival after any of these slips, of whole symbols, is surely the better reading.
    fn is_any_far_ahead(&self, mut slips: impl Iterator<Item = Slip>) -> bool {
        let own = LazyCell::new(|| self.score(&self.block, Slip::default()));
        slips.any(|slip| {
            let rival = self.rival(slip);
            self.score(&rival, slip) - *own >= self.sure() as isize
                && self.as_other_codewords(&rival).is_some()
        })
    }

    /// Whether the symbols that were corrected at the start are right in some other reading.
    /// `is_in_step` says that the next marker is in its place and has not flipped.
    fn starts_as_rival(&self, is_in_step: bool) -> bool {
        let clues = Vec::from_iter(self.first_errors().take(CLUES));
        if clues.len() < self.sure().min(CLUES) {
            return false;
        }
        let has_clues = |&slip: &Slip| {
            let is_held = |&&(index, errors): &&(usize, u16)| {
                self.rival_symbol(slip, index) == self.block[index] ^ errors
            };
            2 * clues.iter().filter(is_held).count() >= self.sure().min(CLUES)
        };
        let slips =
            self.shifts().flat_map(|bits| [false, true].map(|is_flip| Slip { bits, is_flip }));
        // Inverted symbols are then a burst, as the code itself takes them.
        let slips = slips.filter(|slip| slip.bits != 0 || !is_in_step);
        if self.is_any_far_ahead(slips.filter(has_clues).take(MOST_RIVALS)) {
            return true;
        }
        let width = self.width as isize;
        let within = (1 - width..width).filter(|&bits| bits != 0);
        self.is_any_decoded(within.map(|bits| Slip { bits, is_flip: false }), self.sure())
    }

    /// Whether the next marker is off by part of a symbol, for a slip near the start of the block.
    pub fn has_slip_within_symbol(&self, marker: &Marker) -> bool {
        let most = reach(self.frame, self.format) as isize;
        match self.best_slip(marker, -most..=most) {
            None => false,
            // It may be a gap.
            Some(slip) if slip.bits > 0 => self.is_any_decoded([slip].into_iter(), 1),
            Some(_) => self.first_errors().next().is_some_and(|(index, _)| index < self.sure()),
        }
    }

    /// Whether the input after any of these slips decodes to a block that leads by so many symbols.
    fn is_any_decoded(&self, mut slips: impl Iterator<Item = Slip>, lead: usize) -> bool {
        let span = self.frame.span;
        let mut coder = Coder::new(self.format);
        let mut sent = BitString::default();
        let mut rival = |slip: Slip| {
            let start = span.start.checked_add_signed(slip.bits)?;
            let span = Span { start, is_inverted: span.is_inverted != slip.is_flip, ..span };
            if span.end() > self.end_of_input() {
                return None;
            }
            coder.decode(self.buffer, &[span], &DecodeOptions::new()).ok()?;
            let (block, _) = coder.results().next().filter(|(_, outcome)| outcome.failed == 0)?;
            framing::as_sent(block, self.format, &mut sent);
            let symbol = |index| number_at(sent.bytes(), index * self.width, self.width);
            Some(Vec::from_iter((0..self.block.len()).map(symbol)))
        };
        slips.any(|slip| {
            rival(slip).is_some_and(|rival| {
                self.score(&rival, slip) - self.score(&self.block, slip) >= lead as isize
            })
        })
    }

    /// The index and the wrong bits of each wrong symbol that an early slip or dropout may explain.
    fn first_errors(&self) -> impl Iterator<Item = (usize, u16)> {
        // Some of the symbols before it are right by chance.
        let near = 2 * self.frame.outcome.corrected as usize + self.sure();
        let symbols = self.block.iter().enumerate().take(near);
        let errors = symbols.map(|(index, &sent)| (index, self.errors(index as isize, sent)));
        errors.filter(|&(_, errors)| errors != 0)
    }

    /// Whether the block is a mere pattern, which began after other data or within the marker.
    fn is_cut_by_dropout(&self) -> bool {
        let in_a_row =
            self.first_errors().zip(0..).take_while(|((index, _), at)| index == at).count();
        // Noise can hit the first symbols too, but seldom many in a row, or in several bits each.
        let further_bits: u32 =
            self.first_errors().map(|(_, errors)| errors.count_ones() - 1).sum();
        let is_only_damage = in_a_row == self.frame.outcome.corrected as usize;
        let began_late = further_bits >= 2
            || in_a_row >= self.sure()
            || (is_only_damage && self.frame.outcome.corrected + further_bits > 1);
        // The code is cyclic, so before its start the pattern has its last symbol.
        let before = self.block.last().copied();
        let began_early = self.marker.last().is_some_and(|&last| Some(last) != before)
            && self.received(-1) == before;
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
        let gained = slip.bits.unsigned_abs() / self.width;
        let end = rival.iter().enumerate().rev().take(gained);
        let held =
            end.filter(|&(i, &symbol)| self.received_after(slip, i as isize) == Some(symbol));
        2 * held.count() > gained
    }

    /// The most received symbols that the marker and `block` explain, over all places of the slip.
    fn score(&self, block: &[u16], slip: Slip) -> isize {
        let sent = || self.marker.iter().chain(block).zip(-(self.marker.len() as isize)..);
        let errors = |received: Option<u16>, sent: u16| received.map_or(u16::MAX, |it| it ^ sent);
        let before = sent().map(|(&symbol, index)| errors(self.received(index), symbol));
        let after = sent().map(|(&symbol, index)| errors(self.received_after(slip, index), symbol));
        let dropped = slip.bits.min(0).unsigned_abs() / self.width;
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
        (0..self.block.len()).map(|index| self.rival_symbol(slip, index)).collect()
    }

    fn rival_symbol(&self, slip: Slip, index: usize) -> u16 {
        let index = index as isize + slip.bits / self.width as isize;
        self.flipped(self.block[index.rem_euclid(self.block.len() as isize) as usize], slip.is_flip)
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
        self.received_after(Slip::default(), index)
    }

    /// As [`Self::received`], for a symbol that was sent after the slip.
    fn received_after(&self, slip: Slip, index: isize) -> Option<u16> {
        let span = &self.frame.span;
        let start = span.start.checked_add_signed(index * self.width as isize + slip.bits)?;
        let symbol = (start + self.width <= self.end_of_input())
            .then(|| number_at(&self.buffer.bytes, start, self.width))?;
        Some(self.flipped(symbol, span.is_inverted != slip.is_flip))
    }

    /// What follows a hex line is no part of it.
    fn end_of_input(&self) -> usize {
        self.frame.span.line().map_or(self.buffer.len, |_| self.frame.span.end())
    }

    fn flipped(&self, symbol: u16, is_flip: bool) -> u16 {
        if is_flip { symbol ^ u16::MAX >> (16 - self.width) } else { symbol }
    }

    /// The slips of whole symbols that are within reach, in bits.
    fn shifts(&self) -> impl Iterator<Item = isize> {
        let most = (reach(self.frame, self.format) / self.width * self.width) as isize;
        (-most..=most).step_by(self.width)
    }

    /// So many symbols do not match by chance.
    fn sure(&self) -> usize {
        SURE_BITS.div_ceil(self.width)
    }
}
