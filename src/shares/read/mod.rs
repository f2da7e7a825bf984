//! From shares to windows: [`scanner`] finds the frames of one input, [`source`] holds them until
//! their window's turn, and [`windows`] chooses, repairs and confirms each window.

mod inspect;
mod scanner;
mod source;
mod windows;

use std::io::{self, Read, Seek, SeekFrom};

pub use inspect::{ShareInfo, inspect, recognise, verify};
pub(super) use windows::WindowReader;

use super::split::fill;
use crate::files::{BadMap, Rescue};

trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

/// An input that, if it can seek, gives zeros for its unreadable sectors and notes them. Offsets
/// count from where it stood at first.
pub(super) struct Reader<'a> {
    inner: Box<dyn ReadSeek + 'a>,
    unreadable: BadMap,
    start: u64,
    /// Its length, if it can seek.
    pub len: Option<u64>,
    /// What ended the reading.
    pub error: Option<io::Error>,
}

impl<'a> Reader<'a> {
    pub fn new(input: impl Read + Seek + Send + 'a) -> Self {
        Self::of_boxed(Box::new(input))
    }

    fn of_boxed(mut inner: Box<dyn ReadSeek + 'a>) -> Self {
        let unreadable = BadMap::new();
        let extent = inner.stream_position().and_then(|at| Ok((at, inner.seek(SeekFrom::End(0))?)));
        let Ok((start, end)) = extent else {
            return Self { inner, unreadable, start: 0, len: None, error: None };
        };
        let rescue = inner.seek(SeekFrom::Start(start));
        match rescue.and_then(|_| Rescue::new(inner, unreadable.clone())) {
            Ok(rescue) => {
                let len = Some(end.saturating_sub(start));
                Self { inner: Box::new(rescue), unreadable, start, len, error: None }
            }
            Err(error) => Self {
                inner: Box::new(io::empty()),
                unreadable,
                start,
                len: None,
                error: Some(error),
            },
        }
    }

    /// Reads until the buffer is full, or the input ends or fails, and returns how much it got.
    pub fn fill(&mut self, buffer: &mut [u8]) -> usize {
        if self.error.is_some() {
            return 0;
        }
        let (len, result) = fill(&mut self.inner, buffer);
        self.error = result.err();
        len
    }

    /// Goes to an offset. The input must have a length.
    pub fn seek(&mut self, offset: u64) {
        if let Err(error) = self.inner.seek(SeekFrom::Start(self.start + offset)) {
            self.error.get_or_insert(error);
        }
    }

    /// The unreadable parts of `len` bytes at an offset, counted from that offset.
    pub fn holes(&self, offset: u64, len: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let at = self.start + offset;
        crate::files::bad_parts(&self.unreadable, at..at + len as u64, 0)
    }

    /// Whether any sector so far was unreadable.
    pub fn has_holes(&self) -> bool {
        !self.unreadable.within(0..u64::MAX).is_empty()
    }
}
