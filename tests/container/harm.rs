//! Ways that stored bytes go wrong.

use std::ops::Range;

use rand::{Rng, RngExt};

use crate::support::Generator;
use crate::{FRAME, HEADER};

pub fn flip_bits(bytes: &mut [u8], rate: f64, rng: &mut Generator) {
    let bits = 8 * bytes.len();
    for _ in 0..(bits as f64 * rate) as usize {
        let bit = rng.random_range(0..bits);
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
}

/// A stretch of `len` bytes, or of all there are, at a random place.
pub fn stretch(bytes: &[u8], len: usize, rng: &mut Generator) -> Range<usize> {
    let len = len.min(bytes.len());
    let start = rng.random_range(0..=bytes.len() - len);
    start..start + len
}

pub fn burst(bytes: &mut [u8], len: usize, rng: &mut Generator) {
    let place = stretch(bytes, len, rng);
    match rng.random_range(0..3) {
        0 => bytes[place].fill(0),
        1 => bytes[place].fill(0xff),
        _ => rng.fill_bytes(&mut bytes[place]),
    }
}

/// Inserts or drops a few bytes.
pub fn slip(bytes: &mut Vec<u8>, rng: &mut Generator) {
    let len = [1, 7, 512, 4096, 4097][rng.random_range(0..5)];
    let place = stretch(bytes, len, rng);
    if rng.random() {
        bytes.drain(place);
    } else {
        bytes.splice(place.start..place.start, (0..len).map(|_| rng.random::<u8>()));
    }
}

pub fn repeat(bytes: &mut Vec<u8>, place: Range<usize>) {
    let block = bytes[place.clone()].to_vec();
    bytes.splice(place.end..place.end, block);
}

pub fn swap(bytes: &mut [u8], len: usize, first: usize, second: usize) {
    let (head, tail) = bytes.split_at_mut(second);
    head[first..first + len].swap_with_slice(&mut tail[..len]);
}

/// Changes a full-size frame and gives it the checksum to match.
pub fn forge(bytes: &mut [u8], frame: usize, change: impl FnOnce(&mut [u8])) {
    let frame = &mut bytes[frame * FRAME..][..FRAME];
    change(frame);
    let code = zech::code::Code::new(44, 36).unwrap();
    zech::code::Codec::new(&code).encode(&mut frame[..44]).unwrap();
    let checksum = crc32fast::hash(&[&frame[HEADER..], &frame[..36]].concat());
    frame[44..HEADER].copy_from_slice(&checksum.to_le_bytes());
}
