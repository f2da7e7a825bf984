//! What decoding found.

use std::ops::Range;

use super::Info;

/// A range of the data that is not vouched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LostRange {
    pub(super) offset: u64,
    pub(super) length: u64,
    pub(super) open_ended: bool,
}

impl LostRange {
    /// Its first byte in the original data.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Its length, as far as that is known.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// The true length is unknown, since the end of a container is lost too. The offsets of any
    /// later data count as if [`length`](Self::length) were right.
    pub fn is_open_ended(&self) -> bool {
        self.open_ended
    }
}

/// How close the worst window came to being lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margin {
    pub(super) spare: usize,
    pub(super) parity: usize,
    pub(super) offset: u64,
}

impl Margin {
    /// Parity symbols left unused in its worst codeword. An erasure uses one, and an error two.
    pub fn spare(&self) -> usize {
        self.spare
    }

    /// Parity symbols in that codeword.
    pub fn parity(&self) -> usize {
        self.parity
    }

    /// Where that window starts in the data.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}

/// What decoding found and corrected.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(super) data_len: u64,
    pub(super) input_len: u64,
    pub(super) container_len: u64,
    pub(super) read_errors: u64,
    pub(super) foreign: Vec<Range<u64>>,
    pub(super) corrected_symbols: u64,
    pub(super) damaged_frames: u64,
    pub(super) missing_frames: u64,
    pub(super) stray_frames: u64,
    pub(super) skipped_bytes: u64,
    pub(super) resyncs: u64,
    pub(super) parity_disagrees: bool,
    pub(super) margin: Option<Margin>,
    pub(super) lost: Vec<LostRange>,
    pub(super) containers: u64,
    /// The first [`Self::LISTED`] containers.
    pub(super) listed: Vec<Info>,
}

impl Report {
    pub(super) const LISTED: usize = 1000;

    /// Nothing at all was wrong with the input.
    pub fn is_intact(&self) -> bool {
        let counts = [
            self.corrected_symbols,
            self.damaged_frames,
            self.missing_frames,
            self.stray_frames,
            self.skipped_bytes,
            self.resyncs,
            self.read_errors,
        ];
        counts == [0; 7] && !self.parity_disagrees && self.lost.is_empty()
    }

    /// The ranges of the data that are not vouched for, in order.
    pub fn lost(&self) -> &[LostRange] {
        &self.lost
    }

    /// Bytes of data, with those that are lost.
    pub fn data_len(&self) -> u64 {
        self.data_len
    }

    /// Bytes read.
    pub fn input_len(&self) -> u64 {
        self.input_len
    }

    /// Bytes that the windows which were found had when they were written. If no data is lost,
    /// that is the length of the repaired container.
    pub fn container_len(&self) -> u64 {
        self.container_len
    }

    /// Bytes that a [`Rescue`](crate::media::Rescue) with the options' map failed to read. They
    /// are damage even where the zeros that stood in for them were right.
    pub fn failed_read_bytes(&self) -> u64 {
        self.read_errors
    }

    /// The places in the input of whole containers, up to a thousand, that lie where frames of
    /// another belong. Their data is left out, and [`repair`](super::repair) drops them.
    pub fn foreign_containers(&self) -> &[Range<u64>] {
        &self.foreign
    }

    /// Containers joined end to end in the input: usually one.
    pub fn containers(&self) -> u64 {
        self.containers
    }

    /// Wrong symbols corrected in the frames that were found.
    pub fn corrected_symbols(&self) -> u64 {
        self.corrected_symbols
    }

    /// Frames that were found with a wrong header or checksum.
    pub fn damaged_frames(&self) -> u64 {
        self.damaged_frames
    }

    /// Frames that were not found, in the windows that were.
    pub fn missing_frames(&self) -> u64 {
        self.missing_frames
    }

    /// Frames of other containers or versions, or far from their place, that were left out.
    pub fn stray_frames(&self) -> u64 {
        self.stray_frames
    }

    /// Bytes of input that belong to no frame: padding, insertions and destroyed frames.
    pub fn skipped_bytes(&self) -> u64 {
        self.skipped_bytes
    }

    /// Times that a frame did not stand right after its predecessor.
    pub fn resyncs(&self) -> u64 {
        self.resyncs
    }

    /// The margin of the worst window that was recovered. Only [`verify`](super::verify) and
    /// [`repair`](super::repair) check the parity of frames whose checksums agree.
    pub fn margin(&self) -> Option<Margin> {
        self.margin
    }

    pub(super) fn first_lost(&self) -> u64 {
        self.lost.first().map_or(self.data_len, LostRange::offset)
    }

    /// Adds lost bytes at the end of the data so far.
    pub(super) fn lose(&mut self, length: u64) {
        self.add_loss(LostRange { offset: self.data_len, length, open_ended: false });
    }

    /// Notes that data of an unknown length is lost at the end of the data so far.
    pub(super) fn lose_unknown_length(&mut self) {
        self.add_loss(LostRange { offset: self.data_len, length: 0, open_ended: true });
    }

    fn add_loss(&mut self, LostRange { offset, length, open_ended }: LostRange) {
        self.data_len = offset.saturating_add(length);
        let length = self.data_len - offset;
        match self.lost.last_mut() {
            Some(last) if last.offset + last.length == offset => {
                last.length += length;
                last.open_ended |= open_ended;
            }
            _ if length > 0 || open_ended => {
                self.lost.push(LostRange { offset, length, open_ended })
            }
            _ => {}
        }
    }

    /// Adds bytes that had been vouched for to the lost ranges.
    pub(super) fn disown(&mut self, data: Range<u64>) {
        if data.is_empty() {
            return;
        }
        let first = self.lost.partition_point(|range| range.offset + range.length < data.start);
        let after = self.lost.partition_point(|range| range.offset <= data.end);
        let touched = &self.lost[first..after];
        let offset = touched.first().map_or(data.start, |range| range.offset.min(data.start));
        let end = touched.last().map_or(data.end, |last| data.end.max(last.offset + last.length));
        let open_ended = touched.iter().any(LostRange::is_open_ended);
        self.lost.splice(first..after, [LostRange { offset, length: end - offset, open_ended }]);
    }

    pub(super) fn note_margin(&mut self, margin: Margin) {
        let is_worse = |worst: Margin| margin.spare * worst.parity < worst.spare * margin.parity;
        if self.margin.is_none_or(is_worse) {
            self.margin = Some(margin);
        }
    }
}
