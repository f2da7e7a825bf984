//! Parity gives data away, so a sidecar is open only to those who may read all that it protects.

use std::fs::File;
use std::io;

use crate::files::{Kind, Stat, attributes};

/// Who, beside the owner, may read everything that has been added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    Group(u32),
    Nobody,
}

impl Audience {
    /// By the mode alone.
    pub fn of(stat: &Stat) -> Self {
        let needed = if stat.kind == Kind::Folder { 0o5 } else { 0o4 };
        match (stat.mode >> 3 & needed == needed, stat.mode & needed == needed) {
            (true, true) => Self::Everyone,
            (true, false) => Self::Group(stat.group),
            (false, _) => Self::Nobody,
        }
    }

    /// Those who are in both.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, narrower) | (narrower, Self::Everyone) => narrower,
            _ if self == other => self,
            _ => Self::Nobody,
        }
    }

    /// Closes the sidecar to all others. It never opens it wider.
    pub fn restrict(self, sidecar: &File) -> io::Result<()> {
        let stat = Stat::of(sidecar)?;
        let allowed = match self {
            Self::Everyone => 0o7777,
            // With an access control list, the group's bits admit all who are on it.
            Self::Group(group) if group == stat.group && !attributes::has_acl(sidecar) => 0o770,
            _ => 0o700,
        };
        match stat.mode & allowed {
            mode if mode != stat.mode && cfg!(unix) => attributes::set_mode(sidecar, mode),
            _ => Ok(()),
        }
    }
}
