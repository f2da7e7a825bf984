//! Decides which of the contents that a repair made an undo may take away.
//!
//! It may take all of them if that leads back to the very [`Inputs`] of the repair. If anything else
//! has changed since, it may take those that the parity can still make up for as plain erasures.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use super::old_content::OldContent;
use super::record::{Contents, Entry};
use super::step::{Change, Step};
use super::{Inputs, Record};
use crate::files::{Content, Cursor, Digest, Error, Kind, Stored, Tree, unfinished_rewrite};

/// What taking back one step would take from a file.
pub struct Loss<'a> {
    /// The number of the tree that holds the file.
    pub tree: usize,
    /// Within that tree.
    pub path: &'a Path,
    /// The bytes that would no longer be in their place.
    pub ranges: Vec<Range<u64>>,
}

/// What the parity can make up for, beside the damage that there is now.
pub trait Allowance {
    /// Whether a repair is sure to make up for this loss, and for all that were granted before. The
    /// losses of the parity's own files come first.
    fn grant(&mut self, loss: &Loss) -> bool;
}

/// The state of the files and the parity just before an undo.
pub struct Guard<'a> {
    /// What a repair would work from now.
    pub inputs: Inputs,
    /// What it could make up for besides.
    pub allowance: &'a mut dyn Allowance,
}

/// What taking back one step would do.
enum Effect<'a> {
    /// It would take no content away.
    Harmless,
    Takes(Loss<'a>),
    /// It may cost the parity more than can be told.
    Unknown,
}

impl Guard<'_> {
    /// For each step of a record, the last first: whether what it made can be made again.
    pub(super) fn judge(
        &mut self,
        record: (&File, &Record),
        contents: &Contents,
        trees: &[&Tree],
    ) -> Vec<bool> {
        let mut inputs = self.inputs.clone();
        let effect_of = |entry| {
            let mut forecast = Forecast { record, entry, inputs: &mut inputs };
            // The step itself will meet the error too, and tell of it.
            forecast.run(&mut trees[entry.step.tree].cursor()).unwrap_or(Effect::Unknown)
        };
        let effects = Vec::from_iter(contents.entries.iter().rev().map(effect_of));
        if inputs.fingerprint() == contents.context.inputs {
            return vec![true; effects.len()];
        }
        let is_foreseen = !effects.iter().any(|effect| matches!(effect, Effect::Unknown));
        let is_granted = |effect: &Effect| match effect {
            Effect::Takes(loss) => is_foreseen && self.allowance.grant(loss),
            Effect::Harmless | Effect::Unknown => false,
        };
        effects.iter().map(is_granted).collect()
    }
}

/// Plays one step backwards on the inputs, and changes no file.
struct Forecast<'a, 'b> {
    record: (&'a File, &'a Record),
    entry: &'a Entry,
    inputs: &'b mut Inputs,
}

impl<'a> Forecast<'a, '_> {
    fn run(&mut self, cursor: &mut Cursor) -> Result<Effect<'a>, Error> {
        let Step { tree, ref path, ref change } = self.entry.step;
        let takes = |ranges| Effect::Takes(Loss { tree, path, ranges });
        let takes_all = |content: Digest| takes(std::iter::once(0..content.len).collect());
        match *change {
            Change::Replace { old, new, .. } | Change::Rewrite { old, new, .. } => {
                let Some(now) = content_at(cursor, path)?.filter(|&now| now != old) else {
                    return Ok(Effect::Harmless);
                };
                if now != new && unfinished_rewrite(cursor, path, new)?.is_none() {
                    return Ok(Effect::Harmless);
                }
                self.inputs.set(tree, path, Some(old));
                // Writing into a file also changes it under its other names.
                let is_shared = matches!(change, Change::Rewrite { .. })
                    && cursor.stat(path)?.is_some_and(|stat| stat.links > 1);
                if now != new || is_shared {
                    return Ok(Effect::Unknown);
                }
                let file = Stored::open(cursor, path)?;
                let content =
                    OldContent { len: old.len, new: &file, record: self.record, entry: self.entry };
                let Some(changes) = content.changes()? else { return Ok(takes_all(new)) };
                let changed =
                    changes.0.iter().map(|run| run.bytes.start..run.bytes.end.min(new.len));
                let ranges = changed.chain(std::iter::once(old.len..new.len));
                Ok(takes(ranges.filter(|range| !range.is_empty()).collect()))
            }
            Change::Create { new } if content_at(cursor, path)? == Some(new) => {
                self.inputs.set(tree, path, None);
                Ok(takes_all(new))
            }
            Change::SetAside { new: Some(new), ref kept_as }
                if content_at(cursor, path)?.is_none_or(|now| now == new) =>
            {
                // A file may have been set aside because it cannot be read.
                self.inputs.set(tree, path, content_at(cursor, kept_as).unwrap_or(None));
                Ok(takes_all(new))
            }
            Change::Move { content, ref from, .. }
                if content_at(cursor, path)? == Some(content) =>
            {
                self.inputs.set(tree, path, None);
                self.inputs.set(tree, from, Some(content));
                Ok(Effect::Harmless)
            }
            _ => Ok(Effect::Harmless),
        }
    }
}

/// `None` if no regular file is there.
fn content_at(cursor: &mut Cursor, path: &Path) -> Result<Option<Digest>, Error> {
    let file = cursor.stat(path)?.filter(|stat| stat.kind == Kind::File);
    file.map(|_| Stored::open(cursor, path)?.digest()).transpose()
}
