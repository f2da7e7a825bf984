//! Changes to a user's files, recorded so that they can be taken back.
//!
//! No rule can tell every edit from rot, so a wrong guess must be cheap. A repair makes each change
//! through a [`Journal`], which first syncs to an *undo record* all that the change destroys.
//! [`undo`] takes the newest record's steps back, last first. `docs/format.md` specifies the bytes.

// `step` and `delta` say what a record holds, and `record` frames that in a file. `diff` makes a
// delta, and `old_content` applies it. `location` names the records; `journal` writes one, and
// `revert` plays it backwards. `guard` tells it what must be kept, by the repair's `inputs`.
mod delta;
mod diff;
mod guard;
mod inputs;
mod journal;
mod location;
mod old_content;
mod record;
mod revert;
mod step;

pub use guard::{Allowance, Guard, Loss};
pub use inputs::Inputs;
pub use journal::{Hint, Journal, Recorded, Recording};
pub(crate) use location::subject_of_record;
pub use location::{Location, Record};
pub use revert::{Reverted, Undone, undo, undo_guarded};
