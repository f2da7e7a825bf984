//! Some files to protect, and the edits that a fuzzer makes to bytes.

use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

use arbitrary::Arbitrary;

pub const FILES: [(&str, usize); 4] = [("a", 700), ("b/c", 0), ("b/d", 9000), ("e", 31)];

pub fn content(len: usize) -> Vec<u8> {
    (0..len).map(|i| if i % 3000 < 2000 { (i * i / 7 + len) as u8 } else { 0 }).collect()
}

pub fn write(path: &Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
    File::open(path).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
}

#[derive(Arbitrary, Debug)]
pub enum Splice<'a> {
    Insert(u16, &'a [u8]),
    Overwrite(u16, &'a [u8]),
    Fill(u16, u16, u8),
    Delete(u16, u16),
    Rotate(u16),
}

pub fn overwrite(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes.iter_mut().skip(at).zip(new).for_each(|(byte, new)| *byte = *new);
}

pub fn splice(bytes: &mut Vec<u8>, splice: &Splice) {
    let len = bytes.len();
    let place = |at: u16| usize::from(at) % (len + 1);
    let span = |at: u16, count: u16| place(at)..len.min(place(at) + usize::from(count));
    match *splice {
        Splice::Insert(at, new) => drop(bytes.splice(span(at, 0), new.iter().copied())),
        Splice::Overwrite(at, new) => overwrite(bytes, place(at), new),
        Splice::Fill(at, count, byte) => bytes[span(at, count)].fill(byte),
        Splice::Delete(at, count) => drop(bytes.drain(span(at, count))),
        Splice::Rotate(by) => bytes.rotate_left(place(by)),
    }
}
