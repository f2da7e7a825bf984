//! A segment as a reader holds it: its checks, and the files that its data consists of.
//!
//! The data of a file that has since been deleted or edited is a *debt*: it is gone for good, so
//! decoding must erase it, and has that much less parity for damage.

use std::ops::Range;

use super::checks::Check;
use super::header::Description;
use super::index::Index;
use super::manifest::{Entry, MALFORMED};
use super::shape::Shape;
use crate::sidecar::Error;

/// The files of one segment: where each lies in the data, and its entry's number. In rising order.
pub struct Packing(Vec<(Range<u64>, usize)>);

impl Packing {
    pub fn new(entries: &[Entry], segment: usize) -> Self {
        let all = entries.iter().enumerate();
        let own = all.filter(|(_, entry)| entry.len > 0 && entry.segment == segment);
        let mut files: Vec<_> = own.map(|(number, entry)| (entry.bytes(), number)).collect();
        files.sort_by_key(|(bytes, _)| bytes.start);
        Self(files)
    }

    /// The numbers of the entries.
    pub fn numbers(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(_, number)| number)
    }

    /// The length of each file.
    pub fn lens(&self) -> impl Iterator<Item = u64> {
        self.0.iter().map(|(bytes, _)| bytes.end - bytes.start)
    }

    /// The files that hold some bytes of the data: each one's number, and its part of the bytes.
    pub fn pieces(&self, bytes: Range<u64>) -> impl Iterator<Item = (usize, Range<u64>)> {
        let first = self.0.partition_point(|(file, _)| file.end <= bytes.start);
        self.0[first..]
            .iter()
            .take_while(move |(file, _)| file.start < bytes.end)
            .map(move |(file, number)| {
                (*number, file.start.max(bytes.start)..file.end.min(bytes.end))
            })
            .filter(|(_, piece)| !piece.is_empty())
    }

    /// The sectors that hold any data of no file, as rising ranges that do not overlap.
    pub fn debts(&self, shape: &Shape) -> Vec<Range<usize>> {
        let ends = [0].into_iter().chain(self.0.iter().map(|(file, _)| file.end));
        let starts = self.0.iter().map(|(file, _)| file.start).chain([shape.data_len]);
        let mut debts: Vec<Range<usize>> = Vec::new();
        for sectors in ends.zip(starts).map(|(end, start)| shape.touched(end..start)) {
            match debts.last_mut() {
                _ if sectors.is_empty() => {}
                Some(last) if last.end >= sectors.start => last.end = sectors.end,
                _ => debts.push(sectors),
            }
        }
        debts
    }

    /// The most sectors that any one stripe owes.
    pub fn worst_debt(&self, shape: &Shape) -> usize {
        let stripes = shape.data().stripes;
        let mut on_all = 0;
        // Where a further debt starts and ends, along the stripes.
        let mut steps: Vec<(usize, isize)> = Vec::new();
        for debt in self.debts(shape) {
            on_all += debt.len() / stripes;
            let start = debt.start % stripes;
            let end = start + debt.len() % stripes;
            steps.extend([(start, 1), (end.min(stripes), -1)]);
            steps.extend([(0, 1), (end.saturating_sub(stripes), -1)]);
        }
        steps.sort_unstable();
        let depths = steps.iter().scan(0, |depth, (_, step)| {
            *depth += step;
            Some(*depth)
        });
        on_all + depths.max().unwrap_or(0) as usize
    }
}

pub struct Segment {
    pub shape: Shape,
    pub description: Description,
    /// `None` if it is lost, and the parity with it. The base always has one.
    pub index: Option<Index>,
    pub files: Packing,
    /// The number of its sector 0 among the sectors of all segments.
    pub first_sector: usize,
    debts: Vec<Range<usize>>,
}

impl Segment {
    /// The segments with these descriptions and indexes, which hold the files of `entries`.
    pub fn all(
        windows: Vec<(Description, Option<Index>)>,
        entries: &[Entry],
    ) -> Result<Vec<Self>, Error> {
        let mut segments: Vec<Self> = Vec::new();
        for (number, (description, index)) in windows.into_iter().enumerate() {
            let shape = description.shape()?;
            let files = Packing::new(entries, number);
            if files.0.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
                return Err(MALFORMED);
            }
            let first_sector = segments.last().map_or(0, |before| before.sectors().end);
            let debts = files.debts(&shape);
            segments.push(Self { shape, description, index, files, first_sector, debts });
        }
        Ok(segments)
    }

    /// One for each sector, data and then parity. There are none if the index is lost.
    pub fn checks(&self) -> &[Check] {
        let len = self.shape.checks_len() as usize;
        self.index.as_ref().map_or(&[], |index| index.bytes()[..len].as_chunks().0)
    }

    /// The numbers of the sectors that have a check, among those of all segments.
    pub fn sectors(&self) -> Range<usize> {
        self.first_sector..self.first_sector + self.checks().len()
    }

    pub fn has_debts(&self) -> bool {
        !self.debts.is_empty()
    }

    /// Whether some of a sector's data is a debt.
    pub fn owes(&self, sector: usize) -> bool {
        let next = self.debts.partition_point(|debt| debt.end <= sector);
        self.debts.get(next).is_some_and(|debt| debt.start <= sector)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_worst_debt_is_that_of_counting_each_stripe() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..50 {
            let mut entries = Vec::new();
            let mut start = 0;
            for _ in 0..40 {
                let len = rng.random_range(1..200_000);
                if rng.random_bool(0.8) {
                    entries.push(Entry { start, len, ..Entry::default() });
                }
                start += len;
            }
            let shape = Shape::choose(8, 0.1, start, 100);
            let files = Packing::new(&entries, 0);
            let mut owed = vec![0; shape.data().stripes];
            for sector in shape.touched(0..start) {
                let bytes = shape.start(sector)..shape.start(sector + 1).min(start);
                let held: u64 = files.pieces(bytes.clone()).map(|(_, it)| it.end - it.start).sum();
                owed[sector % shape.data().stripes] += usize::from(held < bytes.end - bytes.start);
            }
            assert_eq!(Some(files.worst_debt(&shape)), owed.into_iter().max());
        }
    }
}
