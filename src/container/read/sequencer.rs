//! Decides which window comes next, and which frames are intruders.
//!
//! A frame's position projects the extent of its stream in the input. Foreign frames inside that
//! extent are damage; a stream outside every other's extent is the next to decode. Frames are
//! gathered only until that can be told, so memory is bounded by a window and the lookahead.

use std::io;

use super::fragment::{Extent, Fragment, is_new_copy};
use super::input_buffer::ChunkSource;
use super::reorder_buffer::{ReorderBuffer, SEARCH_LIMIT};
use super::scanner::Scanner;
use super::strays::Strays;
use crate::container::format::geometry::{FULL_FRAME, StreamId, WindowId};
use crate::container::format::header::Unusable;
use crate::container::memory::{LOOKAHEAD, lookahead, too_small_to_decode};
use crate::container::{DecodeOptions, Error};
use crate::stripe::Arena;

pub(super) enum Step {
    /// The versions of the next window, the fullest first. The caller must `settle` one of them.
    Window { versions: Vec<Fragment>, opens_stream: bool },
    /// The stream stops before its last window.
    Cut,
}

/// What the window decoded last says of its stream.
struct Previous {
    id: WindowId,
    /// The end of the last frame seen.
    seen_end: u64,
    extent: Extent,
}

pub(super) struct Sequencer<S> {
    pub scanner: Scanner<S>,
    buffer: ReorderBuffer,
    previous: Option<Previous>,
    /// Whether more windows of that stream are due.
    is_open: bool,
    /// The furthest that any stream so far would reach.
    projected_end: i64,
    pub strays: Strays,
    budget: Option<u64>,
    /// The window whose frames are being read ahead.
    ahead: Option<WindowId>,
    /// What ended that, to be given out in its turn.
    deferred: Option<io::Error>,
}

impl<S: ChunkSource> Sequencer<S> {
    pub fn new(source: S, options: &DecodeOptions, arena: &Arena) -> Self {
        Self {
            scanner: Scanner::new(source, options.bad_map.clone()),
            buffer: ReorderBuffer::new(arena),
            previous: None,
            is_open: false,
            projected_end: 0,
            strays: Strays::default(),
            budget: options.memory,
            ahead: None,
            deferred: None,
        }
    }

    pub fn next(&mut self) -> Result<Option<Step>, Error> {
        if let Some(error) = self.deferred.take() {
            return Err(Error::Read(error));
        }
        self.ahead = None;
        match self.previous.as_ref().filter(|_| self.is_open) {
            Some(previous) => self.next_window(previous.id).map(Some),
            None => self.next_stream(),
        }
    }

    /// Records the version of a window that was used, and dismisses the frames in its way.
    pub fn settle(&mut self, used: &Fragment) {
        let id = used.id;
        let seen_end = used.end;
        let extent = used.stream_extent();
        let in_the_way = self.buffer.starting_in(..seen_end).filter(|other| other.end <= seen_end);
        // Frames of later windows are kept, but those far ahead only while they are few.
        let mut room = LOOKAHEAD / 4;
        let mut is_due = |other: &Fragment| {
            let is_ahead = !id.last && other.id.stream == id.stream && other.id.number > id.number;
            is_ahead
                && (other.id.number - id.number == 1
                    || other.is_substantial()
                    || room.checked_sub(other.memory()).map(|left| room = left).is_some())
        };
        let intruders =
            in_the_way.filter(|other| !is_due(other)).map(|other| other.first).collect();
        self.dismiss(intruders, id.stream);

        let unknown_headers = self.scanner.unknown_headers();
        *unknown_headers =
            unknown_headers.filter(|unknown_headers| unknown_headers.last >= seen_end);
        unknown_headers.iter_mut().for_each(|unknown_headers| {
            unknown_headers.first = unknown_headers.first.max(seen_end)
        });
        if id.last {
            self.projected_end = self.projected_end.max(extent.end);
        }
        self.is_open = !id.last;
        self.previous = Some(Previous { id, seen_end, extent });
        let is_due = |next: &WindowId| next.stream == id.stream && next.number > id.number;
        self.ahead = self.scanner.next_in_step().filter(|next| {
            is_due(next) && next.number - id.number == 1 && !id.last && self.buffer.memory() == 0
        });
    }

    /// After `settle`: files one frame of the next window, and returns false if there is none to
    /// file yet. Only frames that `next` would take first are taken, so no decision depends on how
    /// often this is called.
    pub fn read_ahead(&mut self) -> bool {
        let has_room = self.buffer.memory() < LOOKAHEAD;
        if self.ahead.is_none() || self.scanner.next_in_step() != self.ahead || !has_room {
            return false;
        }
        match self.scanner.next() {
            Ok(Some(frame)) => _ = self.buffer.push(frame),
            Ok(None) => self.ahead = None,
            Err(error) => {
                self.ahead = None;
                self.deferred = Some(error);
            }
        }
        true
    }

    /// The step after a window that was not its stream's last.
    fn next_window(&mut self, previous: WindowId) -> Result<Step, Error> {
        let mut due = previous.number.checked_add(1);
        while let Some(number) = due {
            self.gather(previous, number, 0)?;
            let limit = self.restart(previous.stream).unwrap_or(u64::MAX);
            let is_in_time =
                |id: &&WindowId| self.buffer.earliest(id).is_some_and(|p| p.first < limit);
            let mut ahead = self.buffer.windows_from(previous.stream, number).filter(is_in_time);
            let Some(&nearest) = ahead.next() else { break };
            if nearest.number > number {
                due = Some(nearest.number);
                continue;
            }
            let ids: Vec<_> = ahead.take_while(|id| id.number == number).copied().collect();
            let copies =
                [nearest].into_iter().chain(ids).map(|id| self.buffer.remove_copy(&id, limit));
            let mut versions: Vec<_> = copies.flatten().collect();
            versions.sort_by_key(|version| std::cmp::Reverse(version.frames.len()));
            return Ok(Step::Window { versions, opens_stream: false });
        }
        self.is_open = false;
        Ok(Step::Cut)
    }

    /// Where another copy of the open stream begins, if one does.
    fn restart(&self, stream: StreamId) -> Option<u64> {
        let seen_end = self.previous.as_ref()?.seen_end;
        let first_window =
            self.buffer.windows_from(stream, 0).next().filter(|id| id.number == 0)?;
        let mut fragments = self.buffer.of_window(first_window).take(SEARCH_LIMIT);
        fragments.find(|p| p.first >= seen_end && p.is_substantial()).map(|fragment| fragment.first)
    }

    /// The first step of the next stream.
    fn next_stream(&mut self) -> Result<Option<Step>, Error> {
        loop {
            let Some(id) = self.buffer.starting_in(..).next().map(|front| front.id) else {
                if self.pull()?.is_some() {
                    continue;
                }
                self.refuse_unknown_headers_before(i64::MAX)?;
                return if self.previous.is_some() { Ok(None) } else { Err(Error::NotAContainer) };
            };
            self.gather(id, id.number, LOOKAHEAD)?;
            let earlier = self.displaced_by(&id);
            if let Some(earlier) = earlier {
                self.gather(earlier, earlier.number, 0)?;
            }
            let id = earlier.unwrap_or(id);
            let Some(front) = self.buffer.remove_copy(&id, u64::MAX) else { continue };
            if self.is_within_ended_stream(&front) || self.is_claimed(&front) {
                self.strays.add(&front, self.previous.as_ref().map(|previous| previous.id.stream));
                continue;
            }
            self.refuse_unknown_headers_before(front.stream_extent().start)?;
            return Ok(Some(Step::Window { versions: vec![front], opens_stream: true }));
        }
    }

    /// The window that should come first, if the front fragment was moved to its own stream's head.
    fn displaced_by(&self, id: &WindowId) -> Option<WindowId> {
        let front = self.buffer.earliest(id)?;
        let own_start = front.stream_extent().start + id.stream.geometry.regular_span() as i64 / 2;
        let mut rivals = self.buffer.claiming(front.first.midpoint(front.end));
        rivals.find(|rival| {
            rival.id.stream == id.stream && rival.stream_extent().start > own_start
        })?;
        let windows = self.buffer.windows_from(id.stream, 0).take(SEARCH_LIMIT);
        let mut earlier = windows.take_while(|other| other.number < id.number).copied();
        earlier.find(|other| {
            self.buffer.of_window(other).take(SEARCH_LIMIT).any(Fragment::is_substantial)
        })
    }

    /// Whether the front fragment is part of a stream that has ended, or damage to its tail.
    fn is_within_ended_stream(&self, front: &Fragment) -> bool {
        let Some(previous) = &self.previous else { return false };
        if previous.id.last && front.id.stream == previous.id.stream {
            let len = previous.id.container_offset() + previous.id.span();
            let shift = front.stream_extent().start - (previous.extent.end - len as i64);
            if !is_new_copy(shift, len) {
                return true;
            }
        }
        // If the input or another stream runs across the projected end, the tail was cut off and
        // not overwritten, and a container that follows it was joined on.
        let end = self.projected_end as u64;
        let is_cut = || {
            let mut near_end = self.buffer.starting_in(..end).rev().take(SEARCH_LIMIT);
            (self.scanner.ended && self.scanner.input_len() < end)
                || near_end.any(|other| other.end > end && other.is_substantial())
        };
        front.lies_in(&(0..self.projected_end)) && !(front.is_standalone() && is_cut())
    }

    /// Whether the front fragment is damage to the head of a stream that is seen later.
    fn is_claimed(&self, front: &Fragment) -> bool {
        let extent = front.stream_extent();
        let seen_end = self.previous.as_ref().map_or(0, |previous| previous.seen_end as i64);
        let opens_in_place = front.is_standalone()
            && (seen_end - FULL_FRAME as i64..=self.projected_end.max(seen_end))
                .contains(&extent.start);
        self.buffer.claiming(front.first.midpoint(front.end)).any(|rival| {
            let claim = rival.stream_extent();
            let is_sequel = rival.id.stream == front.id.stream && rival.id.number > front.id.number;
            // A container that starts just where one is due was joined to a stream whose head is
            // cut off, unless that stream would start there too.
            let is_joined = opens_in_place && claim.start != extent.start;
            let is_weaker_claim = || {
                rival.is_centred_in(&extent)
                    && (rival.has_enough(), rival.memory()) < (front.has_enough(), front.memory())
            };
            front.lies_in(&claim) && !is_sequel && !is_joined && !is_weaker_claim()
        })
    }

    /// Headers of an unknown kind outside every extent are a container that cannot be read.
    fn refuse_unknown_headers_before(&mut self, offset: i64) -> Result<(), Error> {
        let floor = self.projected_end;
        match *self.scanner.unknown_headers() {
            Some(unknown_headers)
                if (unknown_headers.first as i64).max(floor) < offset
                    && unknown_headers.last as i64 >= floor =>
            {
                Err(match unknown_headers.kind {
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
            self.buffer.windows_from(stream, number).take(SEARCH_LIMIT).filter(|id| is_wanted(id));
        let fullest = versions.max_by_key(|id| self.buffer.memory_of(id));
        let mut lead = fullest.and_then(|id| self.buffer.earliest(id)).map(|p| (p.id, p.first));
        let mut own = lead.map_or(0, |(id, _)| self.buffer.memory_of(&id));
        let mut is_done =
            lead.and_then(|l| self.buffer.get(l.1)).is_some_and(Fragment::is_complete);
        let mut room = lookahead(&lead.map_or(known, |(id, _)| id));
        let grace = stream.geometry.regular_span() / 8;
        let mut quiet = 0;
        loop {
            let held = self.buffer.memory();
            let is_full = held.saturating_sub(own) >= room;
            if held >= least && (is_done || (is_full && !self.make_room(stream, lead.map(|l| l.1))))
            {
                return Ok(());
            }
            let Some((id, first)) = self.pull()? else { return Ok(()) };
            if is_wanted(&id) {
                let memory = self.buffer.memory_of(&id);
                if memory >= own {
                    if lead.is_none_or(|(known, _)| known != id) {
                        room = lookahead(&id);
                    }
                    lead = Some((id, first));
                    own = memory;
                    quiet = 0;
                    is_done |= self.buffer.get(first).is_some_and(Fragment::is_complete);
                }
            } else if quiet < grace {
                quiet += id.frame_len() as u64;
                // Its end has gone by with enough frames, so the rest are not worth the wait.
                let lead = lead.and_then(|(_, first)| self.buffer.get(first));
                is_done |=
                    quiet >= grace && lead.is_some_and(|p| p.has_last_frame() && p.has_enough());
            }
        }
    }

    /// Dismisses repeats of the open stream's past windows, and pieces from the middle of other
    /// streams that lie in its extent. Returns whether that freed enough to go on.
    fn make_room(&mut self, stream: StreamId, lead: Option<u64>) -> bool {
        let Some(previous) = self.previous.as_ref().filter(|_| self.is_open) else { return false };
        let lead = lead.and_then(|first| self.buffer.get(first));
        let (seen_end, end) = match lead {
            Some(lead) => (lead.end, lead.stream_extent().end),
            None => (previous.seen_end, previous.extent.end),
        };
        let earliest_join = seen_end as i64 - LOOKAHEAD as i64 / 4;
        let is_restarted = self.restart(stream).is_some();
        let is_piece = |p: &&Fragment| match p.id.stream == stream {
            true => !is_restarted && (1..=previous.id.number).contains(&p.id.number),
            false => (p.first as i64) < end && p.stream_extent().start < earliest_join,
        };
        let pieces: Vec<_> = self.buffer.starting_in(..).filter(is_piece).collect();
        let is_enough = pieces.iter().map(|piece| piece.memory()).sum::<u64>() >= LOOKAHEAD / 4;
        if is_enough {
            self.dismiss(pieces.iter().map(|piece| piece.first).collect(), stream);
        }
        is_enough
    }

    fn dismiss(&mut self, firsts: Vec<u64>, own: StreamId) {
        let removed = firsts.into_iter().filter_map(|first| self.buffer.remove(first));
        removed.for_each(|fragment| self.strays.add(&fragment, Some(own)));
    }

    /// Files one more frame, and names the fragment that took it.
    fn pull(&mut self) -> Result<Option<(WindowId, u64)>, Error> {
        let frame = self.scanner.next().map_err(Error::Read)?;
        if let (Some(frame), Some(budget)) = (&frame, self.budget)
            && self.buffer.memory() > budget
        {
            return Err(too_small_to_decode(&frame.header.window, budget));
        }
        Ok(frame.map(|frame| self.buffer.push(frame)).map(|fragment| (fragment.id, fragment.first)))
    }
}
