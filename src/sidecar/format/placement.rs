//! Where the parts of a sidecar lie in its file.
//!
//! The segments come first, end to end, and then the *trailer*. The catalogue stands twice: at the
//! end of the trailer, and spread over [`GAPS`] *gaps* in the base, so that losing the end of the
//! file does not lose it. The bytes of the base that the gaps displace start the trailer.

use std::ops::Range;

use super::shape::Frames;

pub const GAPS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    /// The bytes of the file that each segment takes, the base first.
    pub segments: Vec<Range<u64>>,
    /// Bytes in each gap. At most [`widest_gap`](Self::widest_gap).
    pub gap_len: u64,
    /// Where the trailer starts.
    pub trailer: u64,
}

impl Placement {
    /// Segments of these lengths end to end, and the trailer right after them.
    pub fn packed(lens: impl IntoIterator<Item = u64>, gap_len: u64) -> Self {
        let mut end = 0;
        let place = |len: u64| {
            end += len;
            end - len..end
        };
        let segments = lens.into_iter().map(place).collect();
        Self { segments, gap_len, trailer: end }
    }

    /// How many segments lie end to end from the start. A killed update can leave the last adrift.
    pub fn packed_segments(&self) -> usize {
        1 + self.segments.windows(2).take_while(|pair| pair[0].end == pair[1].start).count()
    }

    /// Whether there is no unused space.
    pub fn is_packed(&self) -> bool {
        *self == Self::packed(self.segments.iter().map(|it| it.end - it.start), self.gap_len)
    }

    pub fn widest_gap(&self) -> u64 {
        self.segments[0].end / (2 * GAPS as u64)
    }

    pub fn gap(&self, number: usize) -> Range<u64> {
        let start = (2 * number as u64 + 1) * self.widest_gap();
        start..start + self.gap_len
    }

    /// The frames of a catalogue that a gap holds.
    pub fn frames_in_gap(frames: &Frames, number: usize) -> Range<usize> {
        number * frames.count / GAPS..(number + 1) * frames.count / GAPS
    }

    /// The least length of gap that holds a catalogue.
    pub fn gap_for(frames: &Frames) -> u64 {
        frames.count.div_ceil(GAPS) as u64 * frames.head_len as u64
    }

    /// Where a frame of the catalogue's spread copy lies.
    pub fn spread_frame(&self, frames: &Frames, frame: usize) -> u64 {
        let gap = ((frame + 1) * GAPS - 1) / frames.count;
        self.gap(gap).start + frames.offset(frame - Self::frames_in_gap(frames, gap).start)
    }

    /// Where the catalogue starts in the trailer.
    pub fn catalogue(&self) -> u64 {
        self.trailer + GAPS as u64 * self.gap_len
    }

    /// Cuts `len` bytes at `offset` of a segment where gaps displace them. Gives each piece's
    /// offset in the file, and its place among those bytes.
    pub fn pieces(
        &self,
        segment: usize,
        offset: u64,
        len: usize,
    ) -> impl Iterator<Item = (u64, Range<usize>)> {
        let mut done = 0;
        std::iter::from_fn(move || {
            let (at, most) = self.locate(segment, offset + done as u64);
            let place = done..done + most.min((len - done) as u64) as usize;
            done = place.end;
            (!place.is_empty()).then_some((at, place))
        })
    }

    /// Where a byte of a segment lies in the file, and how many lie there in a row.
    pub fn locate(&self, segment: usize, offset: u64) -> (u64, u64) {
        if segment > 0 || self.gap_len == 0 {
            return (self.segments[segment].start + offset, u64::MAX);
        }
        // Gap n lies in the odd stretch 2n + 1, of stretches as long as the widest gap.
        let number = (offset / self.widest_gap() / 2) as usize;
        let gap = self.gap(number);
        if number >= GAPS {
            (offset, u64::MAX)
        } else if offset < gap.start {
            (offset, gap.start - offset)
        } else if offset < gap.end {
            (self.trailer + number as u64 * self.gap_len + offset - gap.start, gap.end - offset)
        } else {
            (offset, self.gap(number + 1).start - offset)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::IndexShape;
    use super::*;

    #[test]
    fn the_base_and_the_spread_catalogue_tile_the_file() {
        for (base_len, catalogue_len) in [(16_384, 10), (100_003, 3000)] {
            let frames = IndexShape::choose(catalogue_len, 85).frames();
            let placement = Placement::packed([base_len, 77], Placement::gap_for(&frames));
            assert!(placement.gap_len <= placement.widest_gap() && placement.is_packed());
            let mut uses = vec![0; placement.catalogue() as usize];
            let mut take =
                |at: u64, len| uses[at as usize..][..len].iter_mut().for_each(|n| *n += 1);
            for (segment, len) in [(0, base_len as usize), (1, 77)] {
                placement.pieces(segment, 0, len).for_each(|(at, place)| take(at, place.len()));
            }
            (0..frames.count)
                .for_each(|i| take(placement.spread_frame(&frames, i), frames.head_len));
            let is_in_gap = |at: usize| (0..GAPS).any(|n| placement.gap(n).contains(&(at as u64)));
            assert!(uses.iter().enumerate().all(|(at, &n)| n == 1 || (n == 0 && is_in_gap(at))));
        }
    }
}
