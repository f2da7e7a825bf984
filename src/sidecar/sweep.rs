//! Goes through a segment in long reads, and gathers the parity of many stripes on the way.
//!
//! A stripe's sectors lie far apart, but those of one rank in neighbouring stripes lie together.
//! Holding whole stripes would keep that run short. So a sweep holds only their sums, and the rows
//! of a *group* of ranks: a run is then megabytes, and if all the sums fit, the data is read once
//! from start to end. The threads take turns to read, so a disk sees one stream.

use std::ops::Range;
use std::sync::Mutex;

use bytes::Bytes;
use memmap2::MmapMut;
use rayon::prelude::*;

use super::Error;
use super::options::Resources;
pub(super) use crate::files::MOST_THREADS;
use crate::files::{BLOCK, take_turn};
use crate::stripe::{Accumulator, Arena, Layout};

/// A spinning disk reads about this much in the time of a seek.
pub(super) const LONG_RUN: usize = 2 << 20;

pub(super) struct Sweep {
    layout: Layout,
    accumulator: Accumulator,
    /// The most stripes at a time, and the ranks in a group.
    width: usize,
    group: usize,
    /// The stripes whose sums are held.
    stripes: Range<usize>,
    sums: MmapMut,
    /// One run after the other, for each rank of a group. A second such buffer, to add while this
    /// one is read, would cost more in page faults than it saves.
    rows: MmapMut,
}

impl Sweep {
    /// Takes at most `budget` bytes, or what a single stripe needs.
    pub fn new(layout: Layout, budget: u64, resources: &Resources) -> Result<Self, Error> {
        let sums_len = Accumulator::sums_len(&layout);
        let ranks = layout.members(0).len();
        let width_for = |group: usize| {
            let most = (budget / (sums_len + group * layout.row_len) as u64).max(1);
            layout.stripes.div_ceil((layout.stripes as u64).div_ceil(most) as usize)
        };
        // A group of the transform's size costs least, and a smaller one leaves room for longer runs.
        let full = layout.parity.next_power_of_two().max(32);
        let is_long = |width: usize| width == layout.stripes || width * layout.row_len >= LONG_RUN;
        let group =
            [full, full / 2].into_iter().find(|&it| is_long(width_for(it))).unwrap_or(full / 4);
        let width = width_for(group);
        Ok(Self {
            accumulator: Accumulator::new(resources.kernel),
            sums: buffer(width * sums_len)?,
            rows: buffer(width * group.min(ranks) * layout.row_len)?,
            stripes: 0..0,
            layout,
            width,
            group,
        })
    }

    /// The most stripes that one call of [`gather`](Self::gather) takes.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Reads the sectors before `end` of some stripes, and holds the sums of those that `is_wanted`.
    ///
    /// `read` fills a buffer with some consecutive sectors, and is called in their order. `examine`
    /// then sees them, and what `read` gave, on any thread. `record` gets its results in no order.
    pub fn gather<R, T: Send>(
        &mut self,
        (stripes, end): (Range<usize>, usize),
        is_wanted: impl Fn(usize) -> bool + Sync,
        mut read: impl FnMut(Range<usize>, &mut [u8]) -> Result<R, Error> + Send,
        examine: impl Fn(Range<usize>, &[u8], R) -> T + Sync,
        mut record: impl FnMut(T),
    ) -> Result<(), Error> {
        let Self { layout, accumulator, group, sums, rows, .. } = self;
        let Layout { stripes: step, row_len, .. } = *layout;
        let sums_len = Accumulator::sums_len(layout);
        let run_len = stripes.len() * row_len;
        sums[..self.stripes.len() * sums_len].par_chunks_mut(BLOCK).for_each(|sums| sums.fill(0));
        self.stripes = stripes.clone();

        let mut read_group = |ranks: Range<usize>, rows: &mut [u8]| {
            let pieces = ranks.zip(rows.chunks_mut(run_len)).flat_map(|(rank, buffer)| {
                let sectors = rank * step + stripes.start..end.min(rank * step + stripes.end);
                let buffers = buffer[..sectors.len() * row_len].chunks_mut(BLOCK);
                sectors.step_by(BLOCK / row_len).zip(buffers)
            });
            let reader = Mutex::new((pieces, &mut read));
            let work = |_| {
                let mut results = Vec::new();
                loop {
                    let mut turn = take_turn(&reader);
                    let (pieces, read) = &mut *turn;
                    let Some((start, buffer)) = pieces.next() else { return Ok(results) };
                    let sectors = start..start + buffer.len() / row_len;
                    // After an error, the other threads find nothing left to read.
                    let found =
                        read(sectors.clone(), buffer).inspect_err(|_| pieces.for_each(drop))?;
                    drop(turn);
                    results.push(examine(sectors, buffer, found));
                }
            };
            let threads = rayon::current_num_threads().min(MOST_THREADS);
            (0..threads).into_par_iter().map(work).collect::<Result<Vec<_>, Error>>()
        };
        let mut add_group = |ranks: Range<usize>, rows: &[u8]| {
            let add = |(stripe, sums): (usize, &mut [u8])| {
                let present = ranks.clone().take_while(|rank| rank * step + stripe < end);
                let start =
                    |rank| (rank - ranks.start) * run_len + (stripe - stripes.start) * row_len;
                let own: Vec<_> =
                    present.map(|rank: usize| &rows[start(rank)..][..row_len]).collect();
                accumulator.add(&layout.stripe(stripe), ranks.start, &own, sums);
            };
            let all = stripes.clone().into_par_iter().zip(sums.par_chunks_mut(sums_len));
            let all = all.with_min_len(stripes.len() / MOST_THREADS);
            all.filter(|&(stripe, _)| is_wanted(stripe)).for_each(add);
        };

        // The groups end where those of the transform do, which count back from the last rank.
        let count = (end - stripes.start).div_ceil(step);
        let aligned = layout.members(stripes.start + stripes.len() / 2).len() % *group;
        let mut first = 0;
        for last in (aligned..count).step_by(*group).chain([count]).filter(|&last| last > 0) {
            read_group(first..last, rows)?.into_iter().flatten().for_each(&mut record);
            add_group(first..last, rows);
            first = last;
        }
        Ok(())
    }

    /// The parity rows that, with zeros for data, have the sums of one of the stripes that were
    /// gathered last. If only data was read, they are its parity.
    pub fn parity(&self, stripe: usize, arena: &Arena) -> Vec<Bytes> {
        let len = Accumulator::sums_len(&self.layout);
        let sums = &self.sums[(stripe - self.stripes.start) * len..][..len];
        self.accumulator.finish(&self.layout.stripe(stripe), sums, arena)
    }
}

/// Zeros, on huge pages where there are any: faulting in small ones costs more than coding them.
fn buffer(len: usize) -> Result<MmapMut, Error> {
    let memory = MmapMut::map_anon(len).map_err(|_| Error::OutOfMemory(len as u64))?;
    #[cfg(target_os = "linux")]
    if len >= Arena::BLOCK {
        // Only a hint.
        let _ = memory.advise(memmap2::Advice::HugePage);
    }
    Ok(memory)
}
