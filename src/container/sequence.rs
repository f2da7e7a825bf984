//! Decides which window comes next, and which frames are intruders.
//!
//! A frame's position projects the extent of its stream in the input. Foreign frames inside that
//! extent are damage; a stream outside every other's extent is the next to decode. Frames are
//! gathered only until that can be told, so memory is bounded by a window and the lookahead.

use super::Error;
use super::header::Unusable;
use super::passage::{Extent, Passage, is_new_copy};
use super::pending::{FEW, Pending};
use super::scan::Scanner;
use super::shape::{FULL_FRAME, StreamId, WindowId};
use super::tape::Source;
use crate::media::BadMap;
use crate::stripe::Arena;

/// The least weight of other frames to hold while waiting for the rest of a window.
pub(super) const LOOKAHEAD: u64 = 32 << 20;

/// The weight of other frames to hold for a window: more than any burst that it survives. A last
/// window may be twice the size of the others, and leaves less room.
pub(super) fn patience(id: &WindowId) -> u64 {
    (LOOKAHEAD >> u8::from(id.last)).max(Passage::weight_of(id, id.promised_frames()) / 4 * 5)
}

pub(super) enum Turn {
    /// The versions of the next window, the fullest first. The caller must `settle` one of them.
    Window { versions: Vec<Passage>, opens_stream: bool },
    /// The stream stops before its last window.
    Cut,
}

/// What the window decoded last says of its stream.
struct Behind {
    id: WindowId,
    /// The end of the last frame seen.
    seen_end: u64,
    extent: Extent,
}

pub(super) struct Sequence<S> {
    pub scanner: Scanner<S>,
    pending: Pending,
    behind: Option<Behind>,
    /// Whether more windows of the stream behind are due.
    is_open: bool,
    /// The furthest that any stream so far would reach.
    shadow_end: i64,
    /// Frames dismissed as intruders.
    pub strays: u64,
}

impl<S: Source> Sequence<S> {
    pub fn new(source: S, bad_map: BadMap, arena: &Arena) -> Self {
        Self {
            scanner: Scanner::new(source, bad_map),
            pending: Pending::new(arena),
            behind: None,
            is_open: false,
            shadow_end: 0,
            strays: 0,
        }
    }

    pub fn next(&mut self) -> Result<Option<Turn>, Error> {
        match self.behind.as_ref().filter(|_| self.is_open) {
            Some(behind) => self.go_on(behind.id).map(Some),
            None => self.open(),
        }
    }

    /// Records the version of a window that was used, and dismisses the frames in its way.
    pub fn settle(&mut self, used: &Passage) {
        let (id, seen_end, extent) = (used.id, used.end, used.stream_extent());
        let in_the_way = self.pending.starting_in(..seen_end).filter(|other| other.end <= seen_end);
        // Frames of later windows are kept, but those far ahead only while they are few.
        let mut room = LOOKAHEAD / 4;
        let mut is_due = |other: &Passage| {
            let is_ahead = !id.last && other.id.stream == id.stream && other.id.number > id.number;
            is_ahead
                && (other.id.number - id.number == 1
                    || other.is_substantial()
                    || room.checked_sub(other.weight()).map(|left| room = left).is_some())
        };
        let intruders =
            in_the_way.filter(|other| !is_due(other)).map(|other| other.first).collect();
        self.dismiss(intruders);

        let aliens = self.scanner.aliens();
        *aliens = aliens.filter(|aliens| aliens.last >= seen_end);
        aliens.iter_mut().for_each(|aliens| aliens.first = aliens.first.max(seen_end));
        if id.last {
            self.shadow_end = self.shadow_end.max(extent.end);
        }
        self.is_open = !id.last;
        self.behind = Some(Behind { id, seen_end, extent });
    }

    /// The turn after a window that was not its stream's last.
    fn go_on(&mut self, previous: WindowId) -> Result<Turn, Error> {
        let mut due = previous.number.checked_add(1);
        while let Some(number) = due {
            self.gather(previous, number, 0)?;
            let limit = self.restart(previous.stream).unwrap_or(u64::MAX);
            let is_in_time =
                |id: &&WindowId| self.pending.earliest(id).is_some_and(|p| p.first < limit);
            let mut ahead = self.pending.windows_from(previous.stream, number).filter(is_in_time);
            let Some(&nearest) = ahead.next() else { break };
            if nearest.number > number {
                due = Some(nearest.number);
                continue;
            }
            let ids: Vec<_> = ahead.take_while(|id| id.number == number).copied().collect();
            let copies =
                [nearest].into_iter().chain(ids).map(|id| self.pending.remove_copy(&id, limit));
            let mut versions: Vec<_> = copies.flatten().collect();
            versions.sort_by_key(|version| std::cmp::Reverse(version.frames.len()));
            return Ok(Turn::Window { versions, opens_stream: false });
        }
        self.is_open = false;
        Ok(Turn::Cut)
    }

    /// Where another copy of the open stream begins, if one does.
    fn restart(&self, stream: StreamId) -> Option<u64> {
        let seen_end = self.behind.as_ref()?.seen_end;
        let first_window =
            self.pending.windows_from(stream, 0).next().filter(|id| id.number == 0)?;
        let mut passages = self.pending.of_window(first_window).take(FEW);
        passages.find(|p| p.first >= seen_end && p.is_substantial()).map(|passage| passage.first)
    }

    /// The first turn of the next stream.
    fn open(&mut self) -> Result<Option<Turn>, Error> {
        loop {
            let Some(id) = self.pending.starting_in(..).next().map(|front| front.id) else {
                if self.pull()?.is_some() {
                    continue;
                }
                self.refuse_aliens_before(i64::MAX)?;
                return if self.behind.is_some() { Ok(None) } else { Err(Error::NotAContainer) };
            };
            self.gather(id, id.number, LOOKAHEAD)?;
            let earlier = self.displaced_by(&id);
            if let Some(earlier) = earlier {
                self.gather(earlier, earlier.number, 0)?;
            }
            let id = earlier.unwrap_or(id);
            let Some(front) = self.pending.remove_copy(&id, u64::MAX) else { continue };
            let stands_alone = front.stands_alone();
            if self.is_in_shadow(&front, stands_alone) || self.is_claimed(&front, stands_alone) {
                self.strays += front.frames.len() as u64;
                continue;
            }
            self.refuse_aliens_before(front.stream_extent().start)?;
            return Ok(Some(Turn::Window { versions: vec![front], opens_stream: true }));
        }
    }

    /// The window that should come first, if the front passage was moved to its own stream's head.
    fn displaced_by(&self, id: &WindowId) -> Option<WindowId> {
        let front = self.pending.earliest(id)?;
        let own_start = front.stream_extent().start + id.stream.shape.regular_span() as i64 / 2;
        let mut rivals = self.pending.claiming(front.first.midpoint(front.end));
        rivals.find(|rival| {
            rival.id.stream == id.stream && rival.stream_extent().start > own_start
        })?;
        let windows = self.pending.windows_from(id.stream, 0).take(FEW);
        let mut earlier = windows.take_while(|other| other.number < id.number).copied();
        earlier.find(|other| self.pending.of_window(other).take(FEW).any(Passage::is_substantial))
    }

    /// Whether the front passage is part of a stream that has ended, or damage to its tail.
    fn is_in_shadow(&self, front: &Passage, stands_alone: bool) -> bool {
        let Some(behind) = &self.behind else { return false };
        if behind.id.last && front.id.stream == behind.id.stream {
            let len = behind.id.container_offset() + behind.id.span();
            let shift = front.stream_extent().start - (behind.extent.end - len as i64);
            if !is_new_copy(shift, len) {
                return true;
            }
        }
        // If the input or another stream runs across the projected end, the tail was cut off and
        // not overwritten, and a container that follows it was joined on.
        let end = self.shadow_end as u64;
        let is_cut = || {
            let mut near_end = self.pending.starting_in(..end).rev().take(FEW);
            (self.scanner.ended && self.scanner.input_len() < end)
                || near_end.any(|other| other.end > end && other.is_substantial())
        };
        front.lies_in(&(0..self.shadow_end), stands_alone) && !(stands_alone && is_cut())
    }

    /// Whether the front passage is damage to the head of a stream that is seen later.
    fn is_claimed(&self, front: &Passage, stands_alone: bool) -> bool {
        let extent = front.stream_extent();
        let seen_end = self.behind.as_ref().map_or(0, |behind| behind.seen_end as i64);
        let opens_in_place = stands_alone
            && (seen_end - FULL_FRAME as i64..=self.shadow_end.max(seen_end))
                .contains(&extent.start);
        self.pending.claiming(front.first.midpoint(front.end)).any(|rival| {
            let claim = rival.stream_extent();
            let is_sequel = rival.id.stream == front.id.stream && rival.id.number > front.id.number;
            // A container that starts just where one is due was joined to a stream whose head is
            // cut off, unless that stream would start there too.
            let is_joined = opens_in_place && claim.start != extent.start;
            let is_outweighed = || {
                rival.lies_in(&extent, false)
                    && (rival.has_enough(), rival.weight()) < (front.has_enough(), front.weight())
            };
            front.lies_in(&claim, stands_alone) && !is_sequel && !is_joined && !is_outweighed()
        })
    }

    /// Headers of an unknown kind outside every extent are a container that cannot be read.
    fn refuse_aliens_before(&mut self, offset: i64) -> Result<(), Error> {
        let floor = self.shadow_end;
        match *self.scanner.aliens() {
            Some(aliens)
                if (aliens.first as i64).max(floor) < offset && aliens.last as i64 >= floor =>
            {
                Err(match aliens.kind {
                    Unusable::Newer(version) => Error::NewerVersion(version),
                    Unusable::Impossible => Error::ImpossibleHeader,
                })
            }
            _ => Ok(()),
        }
    }

    /// Reads on until no more frames are likely for window `number` of the stream of `known`, and
    /// at least `least` is held.
    fn gather(&mut self, known: WindowId, number: u32, least: u64) -> Result<(), Error> {
        let stream = known.stream;
        let is_wanted = |id: &WindowId| id.stream == stream && id.number == number;
        let versions =
            self.pending.windows_from(stream, number).take(FEW).filter(|id| is_wanted(id));
        let fullest = versions.max_by_key(|id| self.pending.weight_of(id));
        let mut lead = fullest.and_then(|id| self.pending.earliest(id)).map(|p| (p.id, p.first));
        let mut own = lead.map_or(0, |(id, _)| self.pending.weight_of(&id));
        let mut is_done =
            lead.and_then(|l| self.pending.get(l.1)).is_some_and(Passage::is_complete);
        let (mut room, grace) =
            (patience(&lead.map_or(known, |(id, _)| id)), stream.shape.regular_span() / 8);
        let mut quiet = 0;
        loop {
            let held = self.pending.weight();
            let is_full = held.saturating_sub(own) >= room;
            if held >= least && (is_done || (is_full && !self.make_room(stream, lead.map(|l| l.1))))
            {
                return Ok(());
            }
            let Some((id, first)) = self.pull()? else { return Ok(()) };
            if is_wanted(&id) {
                let weight = self.pending.weight_of(&id);
                if weight >= own {
                    if lead.is_none_or(|(known, _)| known != id) {
                        room = patience(&id);
                    }
                    (lead, own, quiet) = (Some((id, first)), weight, 0);
                    is_done |= self.pending.get(first).is_some_and(Passage::is_complete);
                }
            } else if quiet < grace {
                quiet += id.frame_len() as u64;
                // Its end has gone by with enough frames, so the rest are not worth the wait.
                let lead = lead.and_then(|(_, first)| self.pending.get(first));
                is_done |=
                    quiet >= grace && lead.is_some_and(|p| p.has_last_frame() && p.has_enough());
            }
        }
    }

    /// Dismisses repeats of the open stream's past windows, and pieces from the middle of other
    /// streams that lie in its extent. Returns whether that freed enough to go on.
    fn make_room(&mut self, stream: StreamId, lead: Option<u64>) -> bool {
        let Some(behind) = self.behind.as_ref().filter(|_| self.is_open) else { return false };
        let lead = lead.and_then(|first| self.pending.get(first));
        let (seen_end, end) = match lead {
            Some(lead) => (lead.end, lead.stream_extent().end),
            None => (behind.seen_end, behind.extent.end),
        };
        let earliest_join = seen_end as i64 - LOOKAHEAD as i64 / 4;
        let is_restarted = self.restart(stream).is_some();
        let is_piece = |p: &&Passage| match p.id.stream == stream {
            true => !is_restarted && (1..=behind.id.number).contains(&p.id.number),
            false => (p.first as i64) < end && p.stream_extent().start < earliest_join,
        };
        let pieces: Vec<_> = self.pending.starting_in(..).filter(is_piece).collect();
        let is_enough = pieces.iter().map(|piece| piece.weight()).sum::<u64>() >= LOOKAHEAD / 4;
        if is_enough {
            self.dismiss(pieces.iter().map(|piece| piece.first).collect());
        }
        is_enough
    }

    fn dismiss(&mut self, firsts: Vec<u64>) {
        let removed = firsts.into_iter().filter_map(|first| self.pending.remove(first));
        self.strays += removed.map(|passage| passage.frames.len() as u64).sum::<u64>();
    }

    /// Files one more frame, and names the passage that took it.
    fn pull(&mut self) -> Result<Option<(WindowId, u64)>, Error> {
        let frame = self.scanner.next().map_err(Error::Read)?;
        Ok(frame.map(|frame| self.pending.push(frame)).map(|passage| (passage.id, passage.first)))
    }
}
