//! Finds out what became of the files, and works out what is wrong in them. Nothing here writes.
//!
//! `survey` compares the files with the manifest, and `scan` reads them for it. `twins` finds whole
//! files that can stand in for others. `search` rolls a CRC along a file, `shifts` makes guesses of
//! what it finds within a file, and `loans` of what it finds in new files. `source` reads a file's
//! remains by those guesses. `solve` chooses among them, while `decode` and `residue` turn remains into
//! `patches`. `content` is the result, and `findings` the report. `allowance` serves an undo.

mod allowance;
mod content;
mod decode;
mod findings;
mod loans;
mod patches;
mod residue;
mod scan;
pub(crate) mod search;
mod shifts;
mod solve;
mod source;
mod survey;
mod twins;

pub(super) use allowance::SectorAllowance;
pub(super) use content::Restored;
pub(super) use decode::Solution;
pub(super) use findings::report;
pub(super) use patches::Patches;
pub(crate) use scan::{MOST_GAINED, marked_len};
pub(super) use scan::{check_parity, has_grown};
pub(super) use solve::solve;
pub(super) use source::Place;
pub(super) use survey::Survey;
