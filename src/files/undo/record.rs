//! The file of an undo record: a magic number, its length, and then frames that are only ever appended.
//!
//! A frame is a kind, a length, a body and a checksum. A change is made only after its frames are
//! synced, so a last frame that is cut short stands for a change that was never made. The length
//! is filled in once the repair has ended, and tells that from a record that was cut short later.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::ops::Range;

use twox_hash::XxHash3_128;

use super::step::Step;
use crate::files::{At, BLOCK, Stat, set_len, sync};

const MAGIC: [u8; 4] = [0x8e, b'Z', b'u', 0xd3];
const VERSION: u8 = 1;
/// Where the record's length lies, in 8 bytes. It is 0 until the repair has ended.
const LEN_OFFSET: usize = 5;
const START_LEN: u64 = 13;

/// The kind, the body's length, and a check of the two.
const HEAD_LEN: usize = 7;
const CHECK_LEN: usize = 8;
const LONGEST_BODY: usize = 4 * BLOCK;

/// Its body is a block's number, in 8 bytes, and the block's delta.
const DELTA: u8 = 1;
/// Its body is a step, which owns the deltas since the step before.
const STEP: u8 = 2;
/// The first frame. Its body is the context.
const CONTEXT: u8 = 3;

/// What a repair was of.
#[derive(Clone, Debug, Default)]
pub(super) struct Context {
    /// The fingerprint of what it worked from, or 0.
    pub inputs: u128,
    /// The root of its first tree, from the folder of its subject. Empty if that is the subject.
    pub root: Vec<u8>,
}

fn head(kind: u8, len: u32) -> [u8; HEAD_LEN] {
    let mut head = [kind; HEAD_LEN];
    head[1..5].copy_from_slice(&len.to_le_bytes());
    let check = crc32fast::hash(&head[..5]) as u16;
    head[5..].copy_from_slice(&check.to_le_bytes());
    head
}

fn check(body: &[u8]) -> [u8; CHECK_LEN] {
    (XxHash3_128::oneshot(body) as u64).to_le_bytes()
}

/// The body is `prefix` and `rest`.
fn put_frame(bytes: &mut Vec<u8>, kind: u8, prefix: &[u8], rest: &[u8]) {
    bytes.extend(head(kind, (prefix.len() + rest.len()) as u32));
    let body = bytes.len();
    bytes.extend_from_slice(prefix);
    bytes.extend_from_slice(rest);
    bytes.extend(check(&bytes[body..]));
}

/// Appends frames.
pub(super) struct Writer {
    file: File,
    /// The end of the last step.
    pub len: u64,
    /// The end of all that was written.
    written: u64,
    /// The system reports a lost write only once, so no later sync proves anything.
    has_failed_sync: bool,
    context: Context,
    frame: Vec<u8>,
}

impl Writer {
    /// `file` is empty.
    pub fn new(file: File, context: Context) -> Self {
        Self { file, len: 0, written: 0, has_failed_sync: false, context, frame: Vec::new() }
    }

    /// Drops what a failed step has left after the last whole one.
    pub fn rewind(&mut self) -> io::Result<()> {
        if self.written > self.len {
            set_len(&self.file, self.len)?;
            self.written = self.len;
        }
        Ok(())
    }

    /// Notes that no step will follow.
    pub fn seal(&mut self) -> io::Result<()> {
        if self.len == 0 {
            return Ok(());
        }
        At(&self.file, LEN_OFFSET as u64).write_all(&self.len.to_le_bytes())
    }

    pub fn sync(&mut self) -> io::Result<()> {
        if self.has_failed_sync {
            return Err(io::Error::other("an earlier write to it was lost"));
        }
        sync(&self.file).inspect_err(|_| self.has_failed_sync = true)
    }

    pub fn delta(&mut self, block: u64, delta: &[u8]) -> io::Result<()> {
        self.append(DELTA, &block.to_le_bytes(), delta)
    }

    pub fn step(&mut self, step: &Step) -> io::Result<()> {
        self.append(STEP, &[], &step.to_bytes())?;
        self.len = self.written;
        Ok(())
    }

    fn append(&mut self, kind: u8, prefix: &[u8], rest: &[u8]) -> io::Result<()> {
        let frame = &mut self.frame;
        frame.clear();
        if self.written == 0 {
            frame.extend(MAGIC.into_iter().chain([VERSION]).chain(0u64.to_le_bytes()));
            put_frame(frame, CONTEXT, &self.context.inputs.to_le_bytes(), &self.context.root);
        }
        put_frame(frame, kind, prefix, rest);
        let start = self.written;
        self.written += frame.len() as u64;
        At(&self.file, start).write_all(frame)
    }
}

/// A step as it was read, with each of its deltas: the block's number, and its place in the record.
pub(super) struct Entry {
    pub step: Step,
    pub deltas: Vec<(u64, Range<u64>)>,
}

/// What a record holds.
#[derive(Default)]
pub(super) struct Contents {
    pub context: Context,
    pub entries: Vec<Entry>,
    /// Some frames were damaged, so steps or deltas are missing.
    pub is_damaged: bool,
}

/// Reads all that is sound. Fails with `InvalidData` if the file is no record that this release knows.
pub(super) fn read(file: &File) -> io::Result<Contents> {
    let len = Stat::of(file)?.len;
    let mut contents = Contents::default();
    if len < START_LEN {
        // The start is written at once.
        contents.is_damaged = len > 0;
        return Ok(contents);
    }
    let mut input = BufReader::new(At(file, 0));
    let mut start = [0; START_LEN as usize];
    input.read_exact(&mut start)?;
    if start[..4] != MAGIC || start[4] != VERSION {
        let cause = match start[..4] == MAGIC {
            true => "this undo record is of a newer format; upgrade zech",
            false => "this is no undo record; move it away",
        };
        return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
    }
    let sealed_len = &start[LEN_OFFSET..];
    contents.is_damaged = sealed_len != [0; 8] && sealed_len != len.to_le_bytes();

    let mut at = START_LEN;
    let mut deltas = Vec::new();
    let mut frame = Vec::new();
    while len - at >= HEAD_LEN as u64 {
        let mut found = [0; HEAD_LEN];
        input.read_exact(&mut found)?;
        let [kind, a, b, c, d, ..] = found;
        let body_len = u32::from_le_bytes([a, b, c, d]);
        if found != head(kind, body_len) || body_len as usize > LONGEST_BODY {
            contents.is_damaged = true;
            break;
        }
        let place = at + HEAD_LEN as u64..at + HEAD_LEN as u64 + u64::from(body_len);
        at = place.end + CHECK_LEN as u64;
        if at > len {
            break;
        }
        frame.resize(body_len as usize + CHECK_LEN, 0);
        input.read_exact(&mut frame)?;
        let (body, stored_check) = frame.split_at(body_len as usize);
        let body = Some(body).filter(|body| check(body) == stored_check);
        if kind == DELTA
            && let Some(block) = body.and_then(<[u8]>::first_chunk)
        {
            deltas.push((u64::from_le_bytes(*block), place.start + 8..place.end));
        } else if kind == STEP
            && let Some(step) = body.and_then(Step::parse)
        {
            contents.entries.push(Entry { step, deltas: std::mem::take(&mut deltas) });
        } else if kind == CONTEXT
            && let Some((inputs, root)) = body.and_then(<[u8]>::split_first_chunk)
        {
            contents.context = Context { inputs: u128::from_le_bytes(*inputs), root: root.into() };
        } else {
            contents.is_damaged = true;
            deltas.clear();
            // Without the context, the steps might be applied to the wrong files.
            if kind == CONTEXT {
                break;
            }
        }
    }
    Ok(contents)
}
