//! Accounts for the frames that are dismissed as no part of the data.

use std::ops::Range;

use super::fragment::Fragment;
use crate::container::Report;
use crate::container::format::geometry::StreamId;

/// What has been dismissed so far.
#[derive(Default)]
pub(super) struct Strays {
    pub frames: u64,
    /// Where the first [`Report::LISTED`] whole containers among them lie in the input.
    pub containers: Vec<Range<u64>>,
    /// The last foreign stream whose first window was whole, and where that starts.
    opened: Option<(StreamId, u64)>,
}

impl Strays {
    /// `own` is the stream that the fragment lies in. Its repeats are no other container.
    pub fn add(&mut self, fragment: &Fragment, own: Option<StreamId>) {
        self.frames += fragment.frames.len() as u64;
        let id = fragment.id;
        if Some(id.stream) == own || !fragment.is_standalone() {
            return;
        }
        // A container that is the data of another is spread out by the headers of the outer one.
        if id.number == 0 && fragment.end - fragment.first <= id.span() {
            self.opened = Some((id.stream, fragment.first));
        }
        let closed = self.opened.take_if(|(stream, _)| id.last && *stream == id.stream);
        if let Some((_, start)) = closed
            && self.containers.len() < Report::LISTED
        {
            self.containers.push(start..fragment.end);
        }
    }
}
