//! Writing a container.

mod encoder;
mod framer;

use std::io::{Read, Write};

pub use encoder::Encoder;

use super::pipeline::overlap;
use super::{EncodeOptions, Error, Info};
use framer::Framer;

/// Writes a container of all of `input`, and describes it.
pub fn encode(
    input: impl Read + Send,
    output: impl Write + Send,
    options: &EncodeOptions,
) -> Result<Info, Error> {
    let mut framer = Framer::new(options)?;
    overlap(input, output, &framer.arena().clone(), |chunks, sink| {
        for chunk in chunks {
            let pieces = framer.push(chunk.map_err(Error::Read)?)?;
            if !pieces.is_empty() {
                sink.send(pieces)?;
            }
        }
        let (pieces, info) = framer.finish()?;
        sink.send(pieces)?;
        Ok(info)
    })
}
