//! All that touches a disk. Only this project's commands and bindings may use this module: it is
//! no part of the stable interface.
//!
//! | Part | Job |
//! |---|---|
//! | [`Tree`], [`Cursor`], [`Folder`], `walk` | Names below one root, following no symbolic link |
//! | [`At`], [`Stream`], [`Medium`], [`Rescue`] | Reads and writes, also on a failing disk |
//! | [`Staged`] | A file that gets its name once it is whole and synced |
//! | [`attributes`] | Owners, modes, times and extended attributes |
//! | [`undo`] | Changes to a user's files, recorded so that they can be taken back |
//! | `faults` | Lets a test of a debug build fail any one of these calls |

pub mod attributes;
mod bad_map;
mod changes;
mod content;
mod error;
mod faults;
mod folder;
mod handle;
mod in_order;
mod in_place;
mod marker;
mod medium;
pub(crate) mod message;
mod names;
mod original;
mod rescue;
mod staged;
mod stat;
mod tree;
mod turns;
pub mod undo;
mod walk;
#[allow(missing_docs, reason = "the methods mirror the functions")]
pub mod wire;

pub use bad_map::{BadMap, MapError};
pub use changes::{Changes, Shift};
pub use content::{BlockVisitor, CHUNK, Content, Digest, Stored, hash_blocks, hash_chunks};
pub use error::Error;
pub use folder::Folder;
pub use handle::{
    At, Stream, lock, open, open_for_writing, set_len, sync, sync_data, temporary, write_sparse,
};
pub use in_order::{Block, Queued, hash_in_order};
pub use in_place::Rewrite;
pub use marker::{clear_leftovers, unfinished_rewrite};
pub use medium::{BLOCK, Medium, bad_parts, blocks, is_blank};
pub use names::{LONGEST_PATH, folder_of, is_working_name, plain_name, real_path};
pub(crate) use names::{is_kept_name, stem_for_ending};
pub use original::{holds_much_more, keep_as};
pub use rescue::{Rescue, is_media_error};
pub use staged::{Existing, Staged};
pub use stat::{Kind, Stat, Time};
pub use tree::{Cursor, Tree};
pub use turns::{MOST_THREADS, take_turn};
pub use walk::{Found, Listing, walk};
