//! `zech._native`. The Python package beside it has the public names, their defaults and their
//! documentation, and `zech/_native.pyi` has the types of all that is here.
//!
//! Buffers that are coded in place arrive as NumPy views of their bytes, which gives slices without
//! a copy and without `unsafe`.

/// A Python dictionary with these keys and values.
macro_rules! dict {
    ($py:expr, { $($key:ident: $value:expr),* $(,)? }) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(stringify!($key), $value)?;)*
        dict
    }};
}

mod batch;
mod channel;
mod errors;
mod job;
mod paths;
mod reedsolo;
mod reports;
mod shards;
mod shelf;
mod steps;
mod streams;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::batch::Codec;
    #[pymodule_export]
    use crate::channel::{noise, simulate};
    #[pymodule_export]
    use crate::paths::{examine, protect, undo, update};
    #[pymodule_export]
    use crate::reedsolo::RSCodec;
    #[pymodule_export]
    use crate::shards::ShardCodec;
    #[pymodule_export]
    use crate::streams::{decode, encode};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
