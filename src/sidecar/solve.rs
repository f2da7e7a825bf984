//! Decodes the stripes that have a suspect sector. A sector counts as right only by its check.

use std::ops::Range;
use std::path::Path;

use bytes::Bytes;
use rayon::prelude::*;

use super::batch::{Batch, Files};
use super::patches::{Patches, difference};
use super::sums::{self, Check};
use super::survey::Survey;
use super::{Error, Pass};
use crate::stripe::{Holes, Layout, Row};

/// Times that a stripe is decoded again with the sectors that the time before put right.
const ROUNDS: usize = 4;

pub(super) struct Solution {
    /// `None` if they are not to be kept.
    pub patches: Option<Patches>,
    /// By sector: it is still wrong.
    pub failed: Vec<bool>,
    pub failures: usize,
    pub damaged: u64,
    pub corrected: u64,
    pub spare: Option<usize>,
}

/// What decoding made of one stripe.
#[derive(Default)]
struct Decoded {
    /// Each damaged sector, and its patch if it was put right.
    sectors: Vec<(usize, Option<Vec<u8>>)>,
    corrected: u64,
    spare: Option<usize>,
}

/// What is known of a sector before decoding.
#[derive(Clone, Copy)]
struct Hint {
    intact: bool,
    holes: Holes,
    /// Bytes in the holes, which may be fewer than the holes suggest.
    absent: usize,
}

/// Patches are kept only if there is a `spool`: the folder for those that do not fit in memory.
pub(super) fn solve(survey: &mut Survey, spool: Option<&Path>) -> Result<Solution, Error> {
    // Searching is slow, and a file that has kept its length has rarely shifted.
    survey.search(|before, now| before != now)?;
    let is_hasty = survey.unsearched().next().is_some();
    let mut best = Solver::new(survey).run(spool, is_hasty)?;
    if best.failures > 0 && is_hasty {
        drop(best);
        survey.search(|_, _| true)?;
        best = Solver::new(survey).run(spool, false)?;
    }
    if best.failures > 0 && survey.guess_again() {
        if Solver::new(survey).run(None, false)?.failures < best.failures {
            drop(best);
            return Solver::new(survey).run(spool, false);
        }
        survey.guess_again();
    }
    Ok(best)
}

struct Solver<'a> {
    survey: &'a Survey<'a>,
    layout: Layout,
    checks: &'a [Check],
}

impl<'a> Solver<'a> {
    fn new(survey: &'a Survey) -> Self {
        let index = &survey.sidecar.index;
        Self { survey, layout: index.shape.data(), checks: index.checks() }
    }

    /// A hasty run ends at the first failure.
    fn run(&self, spool: Option<&Path>, is_hasty: bool) -> Result<Solution, Error> {
        let (survey, layout) = (self.survey, self.layout);
        let mut solution = Solution {
            patches: spool.map(|folder| Patches::new(layout.rows(), folder.into())),
            failed: vec![false; layout.rows()],
            failures: 0,
            damaged: 0,
            corrected: 0,
            spare: Some(layout.parity),
        };
        let is_hit = |&stripe: &usize| layout.members(stripe).any(|row| survey.is_suspect(row));
        let hit: Vec<_> = (0..layout.stripes).filter(is_hit).collect();
        let stripe_len = (layout.members(0).len() * layout.row_len) as u64;
        let meter =
            survey.sidecar.options.watcher.start(Pass::Decoding, hit.len() as u64 * stripe_len);
        let mut batch = Batch::new(layout);
        let width = batch.width();
        let mut unrecorded = Vec::new();
        for stripes in hit.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(width)) {
            let read = |files: &mut Files, run, buffer: &mut [u8]| self.read(files, run, buffer);
            let stripes = stripes[0]..stripes[0] + stripes.len();
            // Recording is work for one thread, so the others read on meanwhile.
            let (recorded, hints) = rayon::join(
                || unrecorded.drain(..).try_for_each(|decoded| solution.record(decoded)),
                || batch.load(survey.tree, stripes.clone(), (layout.rows(), 0), read),
            );
            let hints = recorded.and(hints)?;
            if is_hasty && solution.failures > 0 {
                break;
            }
            let decode = |stripe| self.decode(&batch, &hints, stripe, spool.is_some());
            // Stripes take unequal times to decode, so each is a job of its own.
            unrecorded.par_extend(stripes.into_par_iter().with_max_len(1).map(decode));
            meter.add(unrecorded.len() as u64 * stripe_len);
        }
        unrecorded.into_iter().try_for_each(|decoded| solution.record(decoded))?;
        Ok(solution)
    }

    fn read(
        &self,
        files: &mut Files,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Vec<Hint>, Error> {
        let (sidecar, Layout { data_rows, row_len, .. }) = (self.survey.sidecar, self.layout);
        let split = data_rows.clamp(sectors.start, sectors.end);
        let (data, parity) = buffer.split_at_mut((split - sectors.start) * row_len);
        let mut holes = self.read_data(files, sectors.start, data)?;
        let numbers = split.saturating_sub(data_rows)..sectors.end.saturating_sub(data_rows);
        let missed = sidecar.stored.parity(&sidecar.index.shape, numbers, parity)?;
        holes.extend(missed.iter().map(|hole| data.len() + hole.start..data.len() + hole.end));

        let hint = |(sector, bytes): (usize, &[u8])| Hint {
            intact: !self.survey.is_suspect(sector) || sums::check(bytes) == self.checks[sector],
            holes: Holes::NONE,
            absent: 0,
        };
        let mut hints: Vec<_> = sectors.zip(buffer.chunks(row_len)).map(hint).collect();
        for hole in holes {
            let (first, end) = (hole.start / row_len, hole.end.div_ceil(row_len));
            for (start, hint) in (first * row_len..).step_by(row_len).zip(&mut hints[first..end]) {
                let part = hole.start.saturating_sub(start)..row_len.min(hole.end - start);
                hint.absent += part.len();
                hint.holes = hint.holes.union(Holes::touching(part, row_len));
            }
        }
        Ok(hints)
    }

    fn read_data(
        &self,
        files: &mut Files,
        first: usize,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let Survey { sidecar, tree, items, .. } = self.survey;
        let start = sidecar.index.shape.start(first);
        let (mut holes, mut filled) = (Vec::new(), 0);
        for (number, piece) in sidecar.manifest.pieces(start..start + buffer.len() as u64) {
            let place = filled..filled + (piece.end - piece.start) as usize;
            filled = place.end;
            let Some(source) = &items[number].source else {
                buffer[place.clone()].fill(0);
                holes.push(place);
                continue;
            };
            let offset = piece.start - sidecar.manifest.entries[number].start;
            let file = files.get(number, |cursor| source.place.open(cursor))?;
            let missed =
                source.read(file, &sidecar.options.bad_map, offset, &mut buffer[place.clone()]);
            let missed = missed.map_err(source.place.reading(tree))?;
            holes.extend(missed.iter().map(|h| place.start + h.start..place.start + h.end));
        }
        buffer[filled..].fill(0);
        Ok(holes)
    }

    fn decode(&self, batch: &Batch, hints: &[Vec<Hint>], stripe: usize, keep: bool) -> Decoded {
        let (window, striper) = (batch.window(stripe), &self.survey.sidecar.striper);
        let sectors: Vec<_> = self.layout.members(stripe).collect();
        let row = |(&sector, hints): (&usize, &Vec<Hint>)| {
            let Hint { intact, holes, absent } = hints[stripe - batch.stripes.start];
            let row = Row { bytes: batch.sector(sector), intact, presumed: false, holes };
            (intact || absent < window.row_len).then_some(row)
        };
        let rows: Vec<_> = sectors.iter().zip(hints).map(row).collect();
        let is_damaged = |&rank: &usize| !rows[rank].as_ref().is_some_and(|row| row.intact);
        let damaged: Vec<_> = (0..rows.len()).filter(is_damaged).collect();

        let mut decoded = Decoded::default();
        let mut right = self.recover(&window, &sectors, rows, &mut decoded);
        let data = right.iter().cloned().collect::<Option<Vec<_>>>();
        if let Some(data) = data.filter(|_| damaged.last() >= Some(&window.data_rows)) {
            let parity = striper.encode(&window, &data).into_iter().zip(&sectors[data.len()..]);
            right.extend(
                parity.map(|(row, &at)| (sums::check(&row) == self.checks[at]).then_some(row)),
            );
        }
        for rank in damaged {
            let patch = |right: &Bytes| match keep {
                true => difference(&batch.sector(sectors[rank]), right),
                false => Vec::new(),
            };
            decoded
                .sectors
                .push((sectors[rank], right.get(rank).and_then(Option::as_ref).map(patch)));
        }
        decoded
    }

    /// The data rows that are known to be right.
    fn recover(
        &self,
        window: &Layout,
        sectors: &[usize],
        mut rows: Vec<Option<Row>>,
        decoded: &mut Decoded,
    ) -> Vec<Option<Bytes>> {
        let intact = |row: &Option<Row>| Some(row.as_ref().filter(|row| row.intact)?.bytes.clone());
        let mut right: Vec<_> = rows[..window.data_rows].iter().map(intact).collect();
        let wrong = |right: &[Option<Bytes>]| right.iter().filter(|row| row.is_none()).count();
        for round in 0..ROUNDS {
            let before = wrong(&right);
            for repair in self.survey.sidecar.striper.repairs(window, &rows) {
                for ((slot, guess), &sector) in right.iter_mut().zip(repair.data).zip(sectors) {
                    if slot.is_none() {
                        *slot = guess.filter(|guess| sums::check(guess) == self.checks[sector]);
                    }
                }
                decoded.corrected = decoded.corrected.max(repair.corrected);
                if wrong(&right) == 0 {
                    decoded.spare = repair.margin.filter(|_| round == 0).or(Some(0));
                    return right;
                }
            }
            if wrong(&right) == before {
                break;
            }
            // The checks now point at the few rows that are wrong in the codewords that failed.
            // Those can be erased, as long as noisy parity is searched for errors and not erased.
            for (rank, row) in rows.iter_mut().enumerate() {
                let known =
                    right.get(rank).map_or_else(|| Some(row.as_ref()?.bytes.clone()), Clone::clone);
                if let Some(bytes) = known {
                    *row = Some(Row { bytes, intact: true, presumed: false, holes: Holes::NONE });
                }
            }
        }
        right
    }
}

impl Solution {
    fn record(&mut self, decoded: Decoded) -> Result<(), Error> {
        self.damaged += decoded.sectors.len() as u64;
        self.corrected += decoded.corrected;
        self.spare = self.spare.min(decoded.spare);
        for (sector, patch) in decoded.sectors {
            match (patch, &mut self.patches) {
                (Some(patch), Some(patches)) => patches.insert(sector, &patch)?,
                (Some(_), None) => {}
                (None, _) => {
                    self.failed[sector] = true;
                    self.failures += 1;
                }
            }
        }
        Ok(())
    }
}
