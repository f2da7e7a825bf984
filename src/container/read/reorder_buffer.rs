//! The frames that have been found and not yet decoded or dismissed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeBounds;

use super::fragment::Fragment;
use super::scanner::Frame;
use crate::container::format::geometry::{StreamId, WindowId};
use crate::container::memory::fragment_memory;
use crate::stripe::Arena;

/// How many fragments a search looks at. Real inputs have two or three that matter; the bound keeps
/// the time linear for contrived ones.
pub(super) const SEARCH_LIMIT: usize = 8;

#[derive(Default)]
struct Group {
    firsts: BTreeSet<u64>,
    memory: u64,
}

/// Fragments, each known by the offset of its first frame.
pub(super) struct ReorderBuffer {
    arena: Arena,
    fragments: BTreeMap<u64, Fragment>,
    windows: BTreeMap<WindowId, Group>,
    /// The substantial fragments, by where their stream would start, and that start for each.
    claims: BTreeSet<(i64, u64)>,
    claimed_starts: BTreeMap<u64, i64>,
    memory: u64,
    /// The end of the last frame kept, and how much of the input before it was kept.
    kept_end: u64,
    density: u64,
}

impl ReorderBuffer {
    pub fn new(arena: &Arena) -> Self {
        Self {
            arena: arena.clone(),
            fragments: BTreeMap::new(),
            windows: BTreeMap::new(),
            claims: BTreeSet::new(),
            claimed_starts: BTreeMap::new(),
            memory: 0,
            kept_end: 0,
            density: 0,
        }
    }

    /// The memory held.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// The memory held by one window, short of any second copy of it.
    pub fn memory_of(&self, id: &WindowId) -> u64 {
        let memory = self.windows.get(id).map_or(0, |group| group.memory);
        memory.min(fragment_memory(id, id.frames()))
    }

    /// Files a frame with the fragment whose projection it continues, and returns that fragment.
    pub fn push(&mut self, mut frame: Frame) -> &Fragment {
        // A row borrows its whole input block, so rows that are kept only here and there move out.
        let density = self.density.saturating_sub(frame.offset.saturating_sub(self.kept_end));
        if density < Arena::BLOCK as u64 / 2 {
            let mut copy = self.arena.take(frame.row.bytes.len());
            copy.copy_from_slice(&frame.row.bytes);
            frame.row.bytes = copy.freeze();
        }

        let id = frame.header.window;
        let end = frame.end;
        let projection = Fragment::projection_of(&frame);
        let recent = self
            .windows
            .get(&id)
            .into_iter()
            .flat_map(|group| group.firsts.iter().rev().take(SEARCH_LIMIT));
        let nearest = recent.map(|f| (self.fragments[f].projection.abs_diff(projection), *f)).min();
        let first = nearest
            .filter(|n| n.0 < id.span() / 2)
            .map(|n| n.1)
            .or_else(|| self.unfinished(&id))
            .unwrap_or(frame.offset);
        let group = self.windows.entry(id).or_default();
        let fragment = self.fragments.entry(first).or_insert_with(|| Fragment::new(id, first));
        let is_new = fragment.frames.is_empty();
        let before = fragment.memory();
        let was_substantial = !is_new && fragment.is_substantial();
        if fragment.add(frame) {
            self.density = (density + id.frame_len() as u64).min(Arena::BLOCK as u64);
            self.kept_end = end;
        }
        let gained = fragment.memory() - if is_new { 0 } else { before };
        group.memory += gained;
        self.memory += gained;
        if is_new {
            group.firsts.insert(first);
        }
        if !was_substantial && fragment.is_substantial() {
            let start = fragment.stream_extent().start;
            self.claims.insert((start, first));
            self.claimed_starts.insert(first, start);
        }
        fragment
    }

    /// The fragment that a later window takes up again after a long repeat or insertion: one that
    /// lacks its end, unless its stream has started afresh since.
    fn unfinished(&self, id: &WindowId) -> Option<u64> {
        let latest = &self.fragments[self.windows.get(id)?.firsts.last()?];
        let mut openings =
            self.windows_from(id.stream, 0).take(SEARCH_LIMIT).take_while(|id| id.number == 0);
        let is_restarted =
            openings.any(|opening| self.windows[opening].firsts.last() > Some(&latest.first));
        (id.number > 0 && latest.is_substantial() && !latest.has_last_frame() && !is_restarted)
            .then_some(latest.first)
    }

    pub fn remove(&mut self, first: u64) -> Option<Fragment> {
        let fragment = self.fragments.remove(&first)?;
        self.memory -= fragment.memory();
        if let Some(start) = self.claimed_starts.remove(&first) {
            self.claims.remove(&(start, first));
        }
        let group = self.windows.get_mut(&fragment.id)?;
        group.memory -= fragment.memory();
        group.firsts.remove(&first);
        if group.firsts.is_empty() {
            self.windows.remove(&fragment.id);
        }
        Some(fragment)
    }

    /// Removes the earliest fragment of a window, with those that start before `limit` and belong
    /// to the same copy of it.
    pub fn remove_copy(&mut self, id: &WindowId, limit: u64) -> Option<Fragment> {
        let first = self.earliest(id).filter(|fragment| fragment.first < limit)?.first;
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

    pub fn get(&self, first: u64) -> Option<&Fragment> {
        self.fragments.get(&first)
    }

    pub fn earliest(&self, id: &WindowId) -> Option<&Fragment> {
        self.of_window(id).next()
    }

    pub fn of_window(&self, id: &WindowId) -> impl Iterator<Item = &Fragment> + use<'_> {
        let firsts = self.windows.get(id).into_iter().flat_map(|group| &group.firsts);
        firsts.map(|first| &self.fragments[first])
    }

    /// The windows of a stream from this number on, in order.
    pub fn windows_from(&self, stream: StreamId, number: u32) -> impl Iterator<Item = &WindowId> {
        let lowest = WindowId { stream, number, data_frames: 0, last: false, tag: 0 };
        self.windows.range(lowest..).map(|(id, _)| id).take_while(move |id| id.stream == stream)
    }

    /// The fragments whose first frame lies in a range of the input, in order.
    pub fn starting_in(
        &self,
        range: impl RangeBounds<u64>,
    ) -> impl DoubleEndedIterator<Item = &Fragment> {
        self.fragments.range(range).map(|(_, fragment)| fragment)
    }

    /// Substantial fragments whose stream would start at or before `offset`, nearest first.
    pub fn claiming(&self, offset: u64) -> impl Iterator<Item = &Fragment> {
        let claims = self.claims.range(..=(offset as i64, u64::MAX)).rev();
        claims.take(SEARCH_LIMIT).map(|(_, first)| &self.fragments[first])
    }
}
