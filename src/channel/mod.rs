//! Noise models that damage a stream reproducibly.
//!
//! The same [`Model`]s, seed and input give the same output in every release, on every platform
//! and for any size of reads. The generator is xoshiro256++. Each model has a stream of its own,
//! so adding a model does not move the damage of the others. The gaps between errors are drawn,
//! not the bits, so the cost beyond a copy follows the number of errors.
//!
//! ```
//! use zech::channel::{Model, Noise};
//!
//! let data = vec![0; 100_000];
//! let models = [Model::BitFlips(1e-3), Model::Delete { len: 7, offset: Some(500) }];
//! let mut noisy = Vec::new();
//! let tally = Noise::new(&models, 1, None)?.copy(&data[..], &mut noisy)?;
//! assert_eq!(noisy.len(), 99_993);
//! assert!((700..900).contains(&tally.flipped_bits));
//! # Ok::<(), zech::channel::Error>(())
//! ```

mod error;
mod gilbert;
mod model;
mod noise;
mod overwrite;
pub(crate) mod random;
mod record;
mod splice;

pub use error::Error;
pub(crate) use error::check_rate;
pub use gilbert::Gilbert;
pub(crate) use gilbert::GilbertHits;
pub use model::Model;
pub use noise::Noise;
pub use record::{Event, Tally};
