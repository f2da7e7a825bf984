//! One change that a repair made, or was about to make.

use std::path::{Path, PathBuf};

use crate::files::wire::{self, Fields};
use crate::files::{Digest, LONGEST_PATH, Time, plain_name};

const LONGEST_FILE: u64 = i64::MAX as u64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Step {
    /// Which of the repair's trees the paths are within.
    pub tree: usize,
    pub path: PathBuf,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// The file was replaced. The deltas before this step make the old content from the new.
    Replace {
        old: Digest,
        new: Digest,
        old_time: Time,
    },
    /// The same, by writing into the file.
    Rewrite {
        old: Digest,
        new: Digest,
        old_time: Time,
    },
    /// A file was made where nothing was.
    Create {
        new: Digest,
    },
    /// A file was made, or a folder if there is no digest, and what had the path is now `kept_as`.
    SetAside {
        new: Option<Digest>,
        kept_as: PathBuf,
    },
    /// The file was moved here, and given another time.
    Move {
        content: Digest,
        from: PathBuf,
        old_time: Time,
    },
    MakeFolder,
    /// An empty folder was removed.
    RemoveFolder {
        mode: u32,
    },
}

impl Change {
    /// The content that it wrote.
    pub fn made(&self) -> Option<Digest> {
        match *self {
            Self::Replace { new, .. } | Self::Rewrite { new, .. } | Self::Create { new } => {
                Some(new)
            }
            Self::SetAside { new, .. } => new,
            _ => None,
        }
    }
}

impl Step {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let out = &mut bytes;
        wire::put_number(out, self.tree as u64);
        put_path(out, &self.path);
        match &self.change {
            Change::Replace { old, new, old_time } | Change::Rewrite { old, new, old_time } => {
                out.push(matches!(self.change, Change::Rewrite { .. }).into());
                wire::put_digest(out, *old);
                wire::put_digest(out, *new);
                wire::put_time(out, *old_time);
            }
            Change::Create { new } => {
                out.push(2);
                wire::put_digest(out, *new);
            }
            Change::SetAside { new, kept_as } => {
                out.push(3);
                put_path(out, kept_as);
                new.iter().for_each(|&new| wire::put_digest(out, new));
            }
            Change::Move { content, from, old_time } => {
                out.push(4);
                wire::put_digest(out, *content);
                put_path(out, from);
                wire::put_time(out, *old_time);
            }
            Change::MakeFolder => out.push(5),
            Change::RemoveFolder { mode } => {
                out.push(6);
                wire::put_number(out, (*mode).into());
            }
        }
        bytes
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let fields = &mut Fields(bytes);
        let tree = fields.number(u8::MAX.into())? as usize;
        let path = path(fields)?;
        let change = match fields.number(6)? {
            kind @ (0 | 1) => {
                let old = fields.digest(LONGEST_FILE)?;
                let new = fields.digest(LONGEST_FILE)?;
                let old_time = fields.time()?;
                match kind {
                    0 => Change::Replace { old, new, old_time },
                    _ => Change::Rewrite { old, new, old_time },
                }
            }
            2 => Change::Create { new: fields.digest(LONGEST_FILE)? },
            3 => {
                let kept_as = self::path(fields)?;
                let new = match fields.0 {
                    [] => None,
                    _ => Some(fields.digest(LONGEST_FILE)?),
                };
                Change::SetAside { new, kept_as }
            }
            4 => Change::Move {
                content: fields.digest(LONGEST_FILE)?,
                from: self::path(fields)?,
                old_time: fields.time()?,
            },
            5 => Change::MakeFolder,
            _ => Change::RemoveFolder { mode: fields.number(0o7777)? as u32 },
        };
        fields.0.is_empty().then_some(Self { tree, path, change })
    }
}

/// The number of names, and each name.
pub(super) fn put_path(bytes: &mut Vec<u8>, path: &Path) {
    wire::put_number(bytes, path.iter().count() as u64);
    path.iter().for_each(|name| wire::put_bytes(bytes, name.as_encoded_bytes()));
}

/// Each name is one step down, so no path leaves its tree.
fn path(fields: &mut Fields) -> Option<PathBuf> {
    let names = 0..fields.number(LONGEST_PATH as u64)?;
    names.map(|_| plain_name(fields.bytes(LONGEST_PATH)?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_read_back_and_no_path_leads_upwards() {
        let new = Digest { len: 5, hash: 7 };
        let old_time = Time::from_parts(-3, 9);
        for change in [
            Change::Replace { old: new, new, old_time },
            Change::Rewrite { old: new, new, old_time },
            Change::Create { new },
            Change::SetAside { new: None, kept_as: "a/b.modified".into() },
            Change::SetAside { new: Some(new), kept_as: "b".into() },
            Change::Move { content: new, from: "c".into(), old_time },
            Change::MakeFolder,
            Change::RemoveFolder { mode: 0o750 },
        ] {
            let step = Step { tree: 1, path: "a/b".into(), change };
            assert_eq!(Step::parse(&step.to_bytes()).as_ref(), Some(&step));
            assert_eq!(Step::parse(&Step { path: "../b".into(), ..step }.to_bytes()), None);
        }
    }
}
