//! The frames that have been found and not yet decoded or dismissed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeBounds;

use super::passage::Passage;
use super::scan::Frame;
use super::shape::{StreamId, WindowId};
use crate::stripe::Arena;

/// How many passages a search looks at. Real inputs have two or three that matter; the bound keeps
/// the time linear for contrived ones.
pub(super) const FEW: usize = 8;

#[derive(Default)]
struct Group {
    firsts: BTreeSet<u64>,
    weight: u64,
}

/// Passages, each known by the offset of its first frame.
pub(super) struct Pending {
    arena: Arena,
    passages: BTreeMap<u64, Passage>,
    windows: BTreeMap<WindowId, Group>,
    /// The substantial passages, by where their stream would start, and that start for each.
    claims: BTreeSet<(i64, u64)>,
    claimed_starts: BTreeMap<u64, i64>,
    weight: u64,
    /// The end of the last frame kept, and how much of the input before it was kept.
    kept_end: u64,
    density: u64,
}

impl Pending {
    pub fn new(arena: &Arena) -> Self {
        Self {
            arena: arena.clone(),
            passages: BTreeMap::new(),
            windows: BTreeMap::new(),
            claims: BTreeSet::new(),
            claimed_starts: BTreeMap::new(),
            weight: 0,
            kept_end: 0,
            density: 0,
        }
    }

    /// The memory held.
    pub fn weight(&self) -> u64 {
        self.weight
    }

    /// The memory held by one window, short of any second copy of it.
    pub fn weight_of(&self, id: &WindowId) -> u64 {
        let weight = self.windows.get(id).map_or(0, |group| group.weight);
        weight.min(Passage::weight_of(id, id.frames()))
    }

    /// Files a frame with the passage whose projection it continues, and returns that passage.
    pub fn push(&mut self, mut frame: Frame) -> &Passage {
        // A row borrows its whole input block, so rows that are kept only here and there move out.
        let density = self.density.saturating_sub(frame.offset.saturating_sub(self.kept_end));
        if density < Arena::BLOCK as u64 / 2 {
            let mut copy = self.arena.take(frame.row.bytes.len());
            copy.copy_from_slice(&frame.row.bytes);
            frame.row.bytes = copy.freeze();
        }

        let (id, end) = (frame.header.window, frame.end);
        let projection = Passage::projection_of(&frame);
        let recent =
            self.windows.get(&id).into_iter().flat_map(|group| group.firsts.iter().rev().take(FEW));
        let nearest = recent.map(|f| (self.passages[f].projection.abs_diff(projection), *f)).min();
        let first = nearest
            .filter(|n| n.0 < id.span() / 2)
            .map(|n| n.1)
            .or_else(|| self.unfinished(&id))
            .unwrap_or(frame.offset);
        let group = self.windows.entry(id).or_default();
        let passage = self.passages.entry(first).or_insert_with(|| Passage::new(id, first));
        let is_new = passage.frames.is_empty();
        let (before, was_substantial) = (passage.weight(), !is_new && passage.is_substantial());
        if passage.add(frame) {
            self.density = (density + id.frame_len() as u64).min(Arena::BLOCK as u64);
            self.kept_end = end;
        }
        let gained = passage.weight() - if is_new { 0 } else { before };
        group.weight += gained;
        self.weight += gained;
        if is_new {
            group.firsts.insert(first);
        }
        if !was_substantial && passage.is_substantial() {
            let start = passage.stream_extent().start;
            self.claims.insert((start, first));
            self.claimed_starts.insert(first, start);
        }
        passage
    }

    /// The passage that a later window takes up again after a long repeat or insertion: one that
    /// lacks its end, unless its stream has started afresh since.
    fn unfinished(&self, id: &WindowId) -> Option<u64> {
        let latest = &self.passages[self.windows.get(id)?.firsts.last()?];
        let mut openings =
            self.windows_from(id.stream, 0).take(FEW).take_while(|id| id.number == 0);
        let is_restarted =
            openings.any(|opening| self.windows[opening].firsts.last() > Some(&latest.first));
        (id.number > 0 && latest.is_substantial() && !latest.has_last_frame() && !is_restarted)
            .then_some(latest.first)
    }

    pub fn remove(&mut self, first: u64) -> Option<Passage> {
        let passage = self.passages.remove(&first)?;
        self.weight -= passage.weight();
        if let Some(start) = self.claimed_starts.remove(&first) {
            self.claims.remove(&(start, first));
        }
        let group = self.windows.get_mut(&passage.id)?;
        group.weight -= passage.weight();
        group.firsts.remove(&first);
        if group.firsts.is_empty() {
            self.windows.remove(&passage.id);
        }
        Some(passage)
    }

    /// Removes the earliest passage of a window, with those that start before `limit` and belong
    /// to the same copy of it.
    pub fn remove_copy(&mut self, id: &WindowId, limit: u64) -> Option<Passage> {
        let first = self.earliest(id).filter(|passage| passage.first < limit)?.first;
        let mut copy = self.remove(first)?;
        while let Some(later) = self.earliest(id).filter(|later| later.first < limit) {
            // A stray block of a long stream, seen ahead of its window, is no copy of that window.
            if (id.is_alone() || copy.is_substantial()) && copy.is_followed_by_copy(later) {
                break;
            }
            copy.absorb(self.remove(later.first)?);
        }
        Some(copy)
    }

    pub fn get(&self, first: u64) -> Option<&Passage> {
        self.passages.get(&first)
    }

    pub fn earliest(&self, id: &WindowId) -> Option<&Passage> {
        self.of_window(id).next()
    }

    pub fn of_window(&self, id: &WindowId) -> impl Iterator<Item = &Passage> + use<'_> {
        let firsts = self.windows.get(id).into_iter().flat_map(|group| &group.firsts);
        firsts.map(|first| &self.passages[first])
    }

    /// The windows of a stream from this number on, in order.
    pub fn windows_from(&self, stream: StreamId, number: u32) -> impl Iterator<Item = &WindowId> {
        let lowest = WindowId { stream, number, data_frames: 0, last: false, tag: 0 };
        self.windows.range(lowest..).map(|(id, _)| id).take_while(move |id| id.stream == stream)
    }

    /// The passages whose first frame lies in a range of the input, in order.
    pub fn starting_in(
        &self,
        range: impl RangeBounds<u64>,
    ) -> impl DoubleEndedIterator<Item = &Passage> {
        self.passages.range(range).map(|(_, passage)| passage)
    }

    /// Substantial passages whose stream would start at or before `offset`, nearest first.
    pub fn claiming(&self, offset: u64) -> impl Iterator<Item = &Passage> {
        let claims = self.claims.range(..=(offset as i64, u64::MAX)).rev();
        claims.take(FEW).map(|(_, first)| &self.passages[first])
    }
}
