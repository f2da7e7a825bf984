//! Tells whether each window is of the same version of the data as those before it.
//!
//! Two versions of a file give containers with one identity if they begin alike. Each trailer
//! names the hash of the window before, so a window can disown its predecessor after that has
//! been given out. Its bytes are then added to the report's lost ranges.

use std::ops::Range;

use crate::container::Report;
use crate::container::format::geometry::WindowId;
use crate::container::format::window::Trailer;

/// How far a window stands on its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    /// Its rows have this hash.
    Hash(u128),
    /// It is beyond repair, and only the tag in its headers names its version.
    Tag,
    /// The same, and many frames of another version claim its place too.
    ContestedTag,
}

/// A window that has been accounted for.
struct Link {
    id: WindowId,
    proof: Proof,
    /// It is of the version that the stream began with, as far as is known.
    is_ours: bool,
    /// Its bytes in the data. If it is beyond repair, also those of such windows right before it.
    data: Range<u64>,
}

impl Link {
    fn is_named_by(&self, next: &Trailer) -> bool {
        match self.proof {
            Proof::Hash(hash) => hash == next.previous,
            Proof::Tag | Proof::ContestedTag => self.id.tag == next.previous as u32,
        }
    }

    fn is_verified(&self) -> bool {
        matches!(self.proof, Proof::Hash(_))
    }
}

/// The chain of hashes of one stream.
#[derive(Default)]
pub(super) struct Chain {
    last: Option<Link>,
    /// The verified window that the next one disowned, while no later window has taken its side.
    disputed: Option<Range<u64>>,
}

impl Chain {
    /// Whether a window is of the version that the stream began with. Where nothing speaks
    /// against that, it is.
    pub fn is_ours(&self, id: &WindowId, trailer: Option<&Trailer>) -> bool {
        let Some(last) = self.last.as_ref().filter(|last| precedes(last, id)) else { return true };
        if trailer.is_none_or(|trailer| last.is_named_by(trailer)) {
            last.is_ours
        } else {
            !(last.is_ours && last.is_verified())
        }
    }

    /// Adds the next window, which has these bytes of the data, and its trailer if that is known.
    pub fn push(
        &mut self,
        id: &WindowId,
        proof: Proof,
        trailer: Option<&Trailer>,
        data: Range<u64>,
        report: &mut Report,
    ) {
        let mut link = Link { id: *id, proof, is_ours: self.is_ours(id, trailer), data };
        if let Some(last) = self.last.take() {
            let verdict = trailer.filter(|_| precedes(&last, id)).map(|it| last.is_named_by(it));
            if !last.is_verified() && !link.is_verified() {
                link.data.start = last.data.start;
            }
            match (last.proof, verdict) {
                (Proof::Hash(_), Some(false)) if last.is_ours => self.disputed = Some(last.data),
                (Proof::Hash(_), _) | (_, Some(true)) | (Proof::Tag, None) => {}
                (Proof::Tag | Proof::ContestedTag, _) => report.disown(last.data),
            }
            if verdict == Some(false) && link.is_ours {
                self.disputed = None;
            }
        }
        self.last = Some(link);
    }

    /// Ends the stream. Returns the bytes of a verified window that the rest of the stream
    /// disowns: there is no telling which side is the newer.
    pub fn end(&mut self, report: &mut Report) -> Option<Range<u64>> {
        if let Some(last) = self.last.take().filter(|last| last.proof == Proof::ContestedTag) {
            report.disown(last.data);
        }
        self.disputed.take()
    }
}

fn precedes(link: &Link, id: &WindowId) -> bool {
    id.number - link.id.number == 1
}
