//! Reading from failing media, and reading text that people saved.

mod text;

pub use crate::files::{BadMap, MapError, Rescue};
pub use text::decode_text;
