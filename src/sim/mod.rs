//! Measures what a code or a container survives.
//!
//! A [`Simulation`] sends random messages through the real encoder, a [`Channel`] and the real
//! decoder, and [`frame_error_rate`] gives the exact answer beside it. Here a *frame* is one
//! codeword, as in the literature. A [`Merge`] adds up the shards of a run. A [`Specimen`] measures
//! whole containers.
//!
//! ```
//! use zech::code::Code;
//! use zech::sim::{Channel, Simulation, frame_error_rate};
//!
//! let code = Code::new(255, 223)?;
//! let channel = Channel::Awgn(5.6);
//! let counts = Simulation::new(&code, channel)?.min_errors(400).run();
//! let theory = frame_error_rate(&code, channel).unwrap();
//! assert!((counts.fer().unwrap() / theory - 1.0).abs() < 0.2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binomial;
mod channel;
mod counts;
mod error;
mod gaussian;
mod link;
mod merge;
mod recovery;
mod simulation;
mod theory;

pub use channel::Channel;
pub use counts::Counts;
pub use error::Error;
pub use merge::Merge;
pub use recovery::{Recovery, Specimen};
pub use simulation::Simulation;
pub use theory::frame_error_rate;
