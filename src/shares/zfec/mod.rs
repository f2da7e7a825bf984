//! The share files of the `zfec` command.
//!
//! Each has a header of 2 to 4 bytes and then its blocks. The data is taken `k` blocks of 4096 bytes
//! at a time, and the last piece is cut into `k` shorter ones. There is no checksum, so spare shares
//! are the only check.

mod header;
mod reader;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use header::Shape;
pub(super) use reader::ZfecReader;

use super::format::MARKER;
use super::read::Reader;
use super::{Error, Format, JoinOptions};

/// A set of zfec's shares among some inputs.
pub(super) struct Set {
    shape: Shape,
    /// The length of each file.
    len: u64,
    /// What the header of each input says, if it could be zfec's.
    headers: Vec<Option<(Shape, usize)>>,
}

/// The set that most of the inputs agree on, unless they do not look like zfec's.
pub(super) fn recognise(
    readers: &mut [Reader],
    options: &JoinOptions,
) -> Result<Option<Set>, Error> {
    let mut headers = Vec::new();
    let mut sets = BTreeMap::<(Shape, u64), (BTreeSet<usize>, Vec<usize>)>::new();
    for (place, reader) in readers.iter_mut().enumerate() {
        let Some(len) = reader.len else {
            headers.push(None);
            continue;
        };
        let mut start = [0; 4];
        let count = reader.fill(&mut start);
        reader.seek(0);
        if start == MARKER {
            return Ok(None);
        }
        let header = Shape::parse(&start[..count]).filter(|_| reader.holes(0, 1).count() == 0);
        if let Some((shape, index)) = header.filter(|(shape, _)| shape.data_len(len).is_some()) {
            let (indices, places) = sets.entry((shape, len)).or_default();
            indices.insert(index);
            places.push(place);
        }
        headers.push(header);
    }
    let ranked = sets.into_iter().map(|((shape, len), (indices, places))| {
        (Reverse((indices.len(), indices.len() >= shape.data)), places, shape, len)
    });
    let mut ranked = Vec::from_iter(ranked);
    ranked.sort_unstable();
    let fewest = if options.format == Some(Format::Zfec) { 1 } else { 2 };
    let Some(((rank @ Reverse((count, _)), places, shape, len), others)) = ranked.split_first()
    else {
        return Ok(None);
    };
    if *count < fewest {
        return Ok(None);
    }
    // Shares that were all cut at one place agree with each other, however many they are.
    let rival = others.iter().find(|(other @ Reverse((count, is_enough)), _, same, longer)| {
        *is_enough && (other == rank || (same == shape && longer > len && *count > 1))
    });
    match rival {
        Some((_, rivals, ..)) => Err(Error::TwoSets { sets: [places.clone(), rivals.clone()] }),
        None => Ok(Some(Set { shape: *shape, len: *len, headers })),
    }
}
