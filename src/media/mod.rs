//! Reading from failing media, and reading text that people saved.

mod bad_map;
mod rescue;
mod text;

pub use bad_map::{BadMap, MapError};
pub use rescue::Rescue;
pub use text::decode_text;
