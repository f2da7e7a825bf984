//! Finds a container's parameters, reading as little as possible.

use std::io::{Read, Seek, SeekFrom};

use super::assembler::{Assembler, Output};
use super::scanner::Scanner;
use crate::container::pipeline::Chunks;
use crate::container::{DecodeOptions, Error, Info, Report};
use crate::stripe::{Arena, ParityCheck, Striper};

/// Describes each container in the input, up to a thousand. It does not say whether they are sound.
///
/// A long file that starts with a container and has that container's length is read only at its
/// two ends. Any other input, and one that fails to seek, is read through.
pub fn inspect(mut input: impl Read + Seek, options: &DecodeOptions) -> Result<Vec<Info>, Error> {
    if let Ok(start) = input.stream_position() {
        if let Some(info) = from_both_ends(&mut input, start, options)? {
            return Ok(vec![info]);
        }
        input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
    }
    Ok(read_through(&mut input, options)?.listed)
}

fn from_both_ends(
    input: &mut (impl Read + Seek),
    start: u64,
    options: &DecodeOptions,
) -> Result<Option<Info>, Error> {
    let head = Chunks::new(input.take(Arena::BLOCK as u64), &Arena::default());
    let first = Scanner::new(head, options.bad_map.clone()).next().map_err(Error::Read)?;
    let Some(stream) = first.map(|frame| frame.header.window.stream) else { return Ok(None) };
    let len = input.seek(SeekFrom::End(0)).map_err(Error::Read)?.saturating_sub(start);
    let span = stream.geometry.regular_span();
    // One window earlier than need be, since the last may be a little over twice the span.
    let Some(skipped @ 1..) = (len / span).checked_sub(2) else { return Ok(None) };
    input.seek(SeekFrom::Start(start + skipped * span)).map_err(Error::Read)?;
    let listed = match read_through(
        input,
        &DecodeOptions { bad_map: Default::default(), ..options.clone() },
    ) {
        Err(Error::NotAContainer) => return Ok(None),
        surveyed => surveyed?.listed,
    };
    let is_whole = |info: &Info| info.window.stream == stream && info.container_len() == Some(len);
    Ok(listed.first().copied().filter(is_whole))
}

fn read_through(input: &mut dyn Read, options: &DecodeOptions) -> Result<Report, Error> {
    let striper = Striper::new(options.kernel);
    let chunks = Chunks::new(input, striper.arena());
    match Assembler::new(chunks, striper, options, Output::Nothing, ParityCheck::DamagedStripes)
        .finish()
    {
        Err(Error::Lost(report)) => Ok(*report),
        other => other,
    }
}
