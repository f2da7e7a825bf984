//! One stream over several files: K + M *shares*, of which any K restore it.
//!
//! Shares describe themselves, so their order and names do not matter. Those beyond K mend noise,
//! slips and read errors in all of the others at once. [`split`] and [`join`] stream in bounded
//! memory, on rayon's current thread pool. [`Joiner`] also checks a set, and writes lost shares
//! again. Both ways of joining take zfec's share files too. `docs/format.md` specifies the bytes.
//!
//! ```
//! use std::io::Cursor;
//! use zech::shares::{self, JoinOptions, SplitOptions, State};
//!
//! let data = b"Eleven pipers piping. ".repeat(4000);
//! let mut stored = vec![Vec::new(); 5];
//! shares::split(&data[..], &mut stored, &SplitOptions::new(3, 2))?;
//!
//! stored.remove(1);
//! stored.iter_mut().for_each(|share| share[9000] ^= 1);
//!
//! let mut joined = Vec::new();
//! let report = shares::join(stored.iter().map(Cursor::new), &mut joined, &JoinOptions::new())?;
//! assert_eq!(joined, data);
//! assert_eq!(report.missing(), [1]);
//! assert!(report.inputs().iter().all(|input| input.state() == State::Damaged));
//! # Ok::<(), shares::Error>(())
//! ```

mod error;
mod format;
mod join;
mod options;
mod read;
mod report;
mod split;
mod zfec;

pub use error::Error;
pub use join::{Joiner, join};
pub use options::{JoinOptions, SplitOptions};
pub use read::{ShareInfo, inspect, recognise, verify};
pub use report::{Format, Info, Input, Report, State};
pub use split::split;
