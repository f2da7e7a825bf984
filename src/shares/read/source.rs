//! One input of a join: its frames until their window's turn, and what they say of it.

use std::collections::BTreeMap;

use super::scanner::{Frame, Scanner};
use crate::shares::format::{FULL_FRAME, MAX_WINDOW_FRAMES, WindowId};
use crate::shares::{Input, State};

/// A window is taken to be over once this many frames of later windows have been found, or as many
/// as one of those has. Fewer may be a block that was written to the wrong place.
const LOOKAHEAD: usize = 64;

pub(super) struct Source<'a> {
    pub scanner: Scanner<'a>,
    /// The frames of the current window, in each version found, and those of later windows.
    current: BTreeMap<WindowId, Vec<Frame>>,
    later: Vec<Frame>,
    /// For each share of the set, how many of its frames were found here.
    found: BTreeMap<usize, u64>,
    /// Whether its latest frames were mostly those of another set.
    pub is_foreign: bool,
    /// Whether it has had frames of another set, or wrong rows with a right CRC.
    pub is_wrong: bool,
}

impl<'a> Source<'a> {
    pub fn new(scanner: Scanner<'a>) -> Self {
        Self {
            scanner,
            current: BTreeMap::new(),
            later: Vec::new(),
            found: BTreeMap::new(),
            is_foreign: false,
            is_wrong: false,
        }
    }

    /// Reads until it has the window with this number in full, or that window is over. With
    /// `wanted`, it keeps only that version of the window, and looks for no other.
    pub fn gather(&mut self, number: u32, wanted: Option<&WindowId>) {
        let mut waiting = std::mem::take(&mut self.later).into_iter();
        let mut held: usize = self.current.values().map(Vec::len).sum();
        let mut is_done = wanted.is_some_and(|window| self.has_all_of(window));
        // No share has more than half of a window's frames.
        let limit = held + MAX_WINDOW_FRAMES / 2;
        while let Some(frame) =
            waiting.next().or_else(|| (!is_done).then(|| self.scanner.next())?)
        {
            let window = frame.header.window;
            if window.number > number {
                self.later.push(frame);
                is_done |= self.later.len() >= window.geometry.frames().max(LOOKAHEAD);
            } else if window.number == number && wanted.is_none_or(|wanted| *wanted == window) {
                self.current.entry(window).or_default().push(frame);
                held += 1;
                // Short frames found after damage may be data, in a long frame whose header is lost.
                let may_be_data = self.scanner.is_damaged && window.geometry.frame_len < FULL_FRAME;
                is_done |= held >= limit || (self.has_all_of(&window) && !may_be_data);
            } else {
                self.is_wrong = true;
            }
        }
    }

    fn has_all_of(&self, window: &WindowId) -> bool {
        self.current.get(window).is_some_and(|frames| {
            frames.len() >= window.geometry.frames()
                && frames.last().is_some_and(|frame| frame.header.ends_window())
        })
    }

    /// The version of the current window of which it has the most bytes, and which share it holds.
    pub fn vote(&self) -> Option<(WindowId, usize)> {
        let bytes =
            |(window, frames): &(&WindowId, &Vec<Frame>)| frames.len() * window.geometry.frame_len;
        let (window, frames) = self.current.iter().max_by_key(bytes)?;
        Some((*window, frames[frames.len() / 2].header.share))
    }

    /// Any frame of a later window.
    pub fn later_frame(&self) -> Option<&Frame> {
        self.later.first()
    }

    /// Ends the current window, and gives out its frames of the chosen version.
    pub fn take(&mut self, window: &WindowId) -> Vec<Frame> {
        if let Some((most, _)) = self.vote() {
            self.is_foreign = most != *window;
        }
        let frames = self.current.remove(window).unwrap_or_default();
        self.is_wrong |= !self.current.is_empty();
        self.current.clear();
        frames.iter().for_each(|frame| *self.found.entry(frame.header.share).or_default() += 1);
        frames
    }

    /// What it was found to be.
    pub fn into_input(self) -> Input {
        let ours = self.found.iter().max_by_key(|(_, count)| **count).map(|(share, _)| *share);
        let index = ours.or_else(|| Some(self.later.first()?.header.share));
        let reader = self.scanner.reader;
        let state = match index {
            _ if self.is_foreign => State::Foreign,
            None if self.scanner.newer.is_some() => State::Foreign,
            None if reader.error.is_some() || reader.has_holes() => State::Unreadable,
            None => State::Unrecognised,
            Some(_) if self.scanner.is_damaged || self.is_wrong => State::Damaged,
            Some(_) if reader.error.is_some() => State::Damaged,
            Some(_) => State::Intact,
        };
        Input { state, index: index.filter(|_| !self.is_foreign), error: reader.error }
    }
}
