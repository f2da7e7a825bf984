//! Decodes the stripes that have a suspect sector. A sector counts as right only by its check.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use bytes::Bytes;
use rayon::prelude::*;

use super::patches::{Patches, difference, patch_of};
use super::source::Remains;
use super::survey::Survey;
use crate::sidecar::batch::{Batch, Files};
use crate::sidecar::format::{Segment, checks};
use crate::sidecar::{Error, Pass, Sidecar};
use crate::stripe::{Holes, Layout, Row};

/// Times that a stripe is decoded again with the sectors that the time before put right.
const ROUNDS: usize = 4;

/// What decoding made of all segments. Sectors are numbered across them.
pub struct Solution {
    /// `None` if they are not to be kept.
    pub patches: Option<Patches>,
    /// By sector: it is still wrong.
    pub failed: Vec<bool>,
    /// How many of those are data.
    pub failures: usize,
    pub damaged: u64,
    pub corrected: u64,
    /// The parity symbols that the worst codeword has to spare, or `None` if one has too few.
    pub spare: Option<usize>,
    /// All the parity symbols of that codeword.
    pub parity: usize,
    /// Parity sectors that have their checks, and yet do not belong to the data.
    pub wrong_from_birth: u64,
}

/// Whether to go on after a stripe has failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    UntilFailure,
    AllStripes,
}

/// What decoding made of one stripe.
#[derive(Default)]
pub(super) struct Decoded {
    /// Each damaged sector, by its number in the segment, and its patch if it was put right.
    pub sectors: Vec<(usize, Option<Vec<u8>>)>,
    pub corrected: u64,
    pub spare: Option<usize>,
    pub wrong_from_birth: u64,
}

/// What is known of a sector before decoding.
#[derive(Clone, Copy)]
pub(super) struct SectorHint {
    pub intact: bool,
    pub holes: Holes,
    /// Bytes in the holes, which may be fewer than the holes suggest.
    pub absent: usize,
}

/// Patches are kept only if there is a `spool`: the folder for those that do not fit in memory.
pub(super) fn decode(
    survey: &Survey,
    spool: Option<&Path>,
    effort: Effort,
) -> Result<Solution, Error> {
    let sidecar = survey.sidecar;
    let (spare, parity) = sidecar.info().margin();
    let mut solution = Solution {
        patches: spool.map(|folder| {
            Patches::new(sidecar.sector_count(), patch_memory(sidecar) as usize, folder.into())
        }),
        failed: vec![false; sidecar.sector_count()],
        failures: 0,
        damaged: 0,
        corrected: 0,
        spare: Some(spare),
        parity,
        wrong_from_birth: 0,
    };
    for (number, segment) in
        sidecar.segments.iter().enumerate().filter(|(_, it)| it.index.is_some())
    {
        let layout = segment.shape.data();
        let decoder = Decoder { survey, number, segment, layout, keeps_patches: spool.is_some() };
        decoder.run(&mut solution, effort)?;
    }
    Ok(solution)
}

/// Patches beyond this go to a temporary file.
fn patch_memory(sidecar: &Sidecar) -> u64 {
    sidecar.options.resources.memory / 16
}

/// Decodes one segment.
pub(super) struct Decoder<'a> {
    pub survey: &'a Survey<'a>,
    pub number: usize,
    pub segment: &'a Segment,
    pub layout: Layout,
    pub keeps_patches: bool,
}

impl Decoder<'_> {
    fn is_suspect(&self, sector: usize) -> bool {
        self.survey.suspects.has(self.segment.first_sector + sector)
    }

    pub fn is_right(&self, sector: usize, bytes: &[u8]) -> bool {
        checks::check(bytes) == self.segment.checks()[sector]
    }

    fn run(&self, solution: &mut Solution, effort: Effort) -> Result<(), Error> {
        let layout = self.layout;
        let options = &self.survey.sidecar.options;
        let is_hit =
            |&stripe: &usize| options.deep || layout.members(stripe).any(|it| self.is_suspect(it));
        let hit: Vec<_> = (0..layout.stripes).filter(is_hit).collect();
        let stripe_len = (layout.members(0).len() * layout.row_len) as u64;
        let meter = options.resources.watcher.start(Pass::Decoding, hit.len() as u64 * stripe_len);
        let goes_on = |solution: &Solution| effort == Effort::AllStripes || solution.failures == 0;
        let mut failed = Vec::new();
        if !hit.is_empty() && goes_on(solution) {
            self.sweep(&hit, |stripe, decoded| {
                match decoded {
                    Some(decoded) => {
                        self.record(decoded, solution).and_then(|()| Ok(meter.add(stripe_len)?))?
                    }
                    None => failed.push(stripe),
                }
                Ok(goes_on(solution))
            })?;
        }

        // A first try is often given up, so it takes small steps.
        let budget =
            if effort == Effort::AllStripes { self.budget() / 2 } else { self.budget() / 16 };
        let mut files = Files::new(self.survey.tree);
        let width = Batch::width(&layout, budget);
        for stripes in failed.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(width)) {
            if !goes_on(solution) {
                break;
            }
            let read = |sectors: Range<usize>, buffer: &mut [u8]| {
                let holes = self.read(&mut files, sectors.clone(), buffer)?;
                Ok(self.hints(sectors, buffer, holes))
            };
            let (batch, hints) = Batch::load(layout, stripes[0]..stripes[0] + stripes.len(), read)?;
            let decode = |&stripe: &usize| self.decode(&batch, &hints, stripe);
            // Stripes take unequal times to decode, so each is a job of its own.
            let decoded: Vec<_> = stripes.par_iter().with_max_len(1).map(decode).collect();
            decoded.into_iter().try_for_each(|decoded| self.record(decoded, solution))?;
            meter.add(stripes.len() as u64 * stripe_len)?;
        }
        Ok(())
    }

    /// Bytes for buffers. Each sector has its check and its patch's place, and each entry its
    /// state and its report.
    pub fn budget(&self) -> u64 {
        let sidecar = self.survey.sidecar;
        let entries = 2 * sidecar.manifest.entries.len();
        let free = sidecar.options.resources.working_memory(3 * sidecar.sector_count(), entries);
        free.saturating_sub(2 * patch_memory(sidecar)).max(free / 4)
    }

    /// Whether a sector that is not intact is damaged, and not just a debt.
    pub fn counts_as_damage(&self, sector: usize) -> bool {
        self.is_suspect(sector) || !self.segment.owes(sector)
    }

    /// Reads consecutive sectors, data or parity, and returns the parts that are absent.
    pub fn read(
        &self,
        files: &mut Files,
        sectors: Range<usize>,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let Layout { data_rows, row_len, .. } = self.layout;
        let split = data_rows.clamp(sectors.start, sectors.end);
        let (data, parity) = buffer.split_at_mut((split - sectors.start) * row_len);
        let mut holes = self.read_data(files, sectors.start, data);
        let numbers = split.saturating_sub(data_rows)..sectors.end.saturating_sub(data_rows);
        let missed =
            self.survey.sidecar.file.parity((self.number, &self.segment.shape), numbers, parity)?;
        holes.extend(missed.iter().map(|hole| data.len() + hole.start..data.len() + hole.end));
        Ok(holes)
    }

    /// What is known of each sector that [`read`](Self::read) gave.
    pub fn hints(
        &self,
        sectors: Range<usize>,
        buffer: &[u8],
        holes: Vec<Range<usize>>,
    ) -> Vec<SectorHint> {
        let row_len = self.layout.row_len;
        let mut hints =
            vec![SectorHint { intact: false, holes: Holes::NONE, absent: 0 }; sectors.len()];
        for hole in holes {
            let first = hole.start / row_len;
            let touched = &mut hints[first..hole.end.div_ceil(row_len)];
            for (start, hint) in (first * row_len..).step_by(row_len).zip(touched) {
                let part = hole.start.saturating_sub(start)..row_len.min(hole.end - start);
                hint.absent += part.len();
                hint.holes = hint.holes.union(Holes::touching(part, row_len));
            }
        }
        // A sector that was right in the survey may have failed to read since.
        for ((sector, bytes), hint) in sectors.zip(buffer.chunks(row_len)).zip(&mut hints) {
            hint.intact =
                (hint.absent == 0 && !self.is_suspect(sector)) || self.is_right(sector, bytes);
        }
        hints
    }

    /// Returns the parts that are absent: debts that no file lends, and whatever cannot be read.
    fn read_data(&self, files: &mut Files, first: usize, buffer: &mut [u8]) -> Vec<Range<usize>> {
        let start = self.segment.shape.start(first);
        let end = (start + buffer.len() as u64).min(self.segment.shape.data_len.max(start));
        let mut holes = Vec::new();
        let mut read = |remains: Remains, file: Option<&File>, offset: u64, bytes: Range<u64>| {
            let place = (bytes.start - start) as usize..(bytes.end - start) as usize;
            match remains.read(file, offset, &mut buffer[place.clone()]) {
                Ok(parts) => holes
                    .extend(parts.iter().map(|it| place.start + it.start..place.start + it.end)),
                Err(_) => {
                    buffer[place.clone()].fill(0);
                    holes.push(place);
                }
            }
        };
        let debts = self.survey.debts(self.number);
        let mut filled = start;
        for (number, piece) in self.segment.files.pieces(start..end) {
            read(debts, None, filled, filled..piece.start);
            filled = piece.end;
            let remains = self.survey.remains(number);
            let file = remains.source.and_then(|it| files.get(number, |at| it.place.open(at)).ok());
            let offset = piece.start - self.survey.sidecar.manifest.entries[number].start;
            read(remains, file, offset, piece);
        }
        read(debts, None, filled, filled..end);
        buffer[(end - start) as usize..].fill(0);
        holes
    }

    fn decode(&self, batch: &Batch, hints: &[Vec<SectorHint>], stripe: usize) -> Decoded {
        let sidecar = self.survey.sidecar;
        let window = self.layout.stripe(stripe);
        let sectors: Vec<_> = self.layout.members(stripe).collect();
        let row = |(&sector, hints): (&usize, &Vec<SectorHint>)| {
            let SectorHint { intact, holes, absent } = hints[stripe - batch.stripes.start];
            let row = Row { bytes: batch.sector(sector), intact, presumed: false, holes };
            (intact || absent < window.row_len).then_some(row)
        };
        let rows: Vec<_> = sectors.iter().zip(hints).map(row).collect();
        let is_damaged = |&rank: &usize| {
            self.counts_as_damage(sectors[rank])
                && !rows[rank].as_ref().is_some_and(|row| row.intact)
        };
        let mut damaged: Vec<_> = (0..rows.len()).filter(is_damaged).collect();

        let mut decoded = Decoded::default();
        let mut right = self.recover(&window, &sectors, rows, &mut decoded);
        let data = right.iter().cloned().collect::<Option<Vec<_>>>();
        let needs_parity = sidecar.options.deep || damaged.last() >= Some(&window.data_rows);
        let parity_ranks = window.data_rows..sectors.len();
        let wrong: Vec<_> = match data {
            Some(data) if needs_parity => {
                let parity =
                    sidecar.striper.encode(&window, &data).into_iter().zip(&sectors[data.len()..]);
                right.extend(
                    parity.map(|(row, &sector)| self.is_right(sector, &row).then_some(row)),
                );
                parity_ranks.filter(|&rank| right[rank].is_none()).collect()
            }
            // Debts alone always decode, unless the parity is wrong.
            None if damaged.is_empty() => parity_ranks.collect(),
            _ => Vec::new(),
        };
        decoded.wrong_from_birth = wrong.len() as u64;
        damaged.retain(|rank| wrong.binary_search(rank).is_err());
        for rank in damaged.into_iter().chain(wrong) {
            let patch = |right: &Bytes| match self.keeps_patches {
                true => patch_of(&difference(&batch.sector(sectors[rank]), right)),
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
                        *slot = guess.filter(|guess| self.is_right(sector, guess));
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

    fn record(&self, decoded: Decoded, solution: &mut Solution) -> Result<(), Error> {
        solution.damaged += decoded.sectors.len() as u64;
        solution.corrected += decoded.corrected;
        solution.wrong_from_birth += decoded.wrong_from_birth;
        let share = |spare: Option<usize>, of_other: usize| spare.map(|spare| spare * of_other);
        if share(decoded.spare, solution.parity) < share(solution.spare, self.layout.parity) {
            solution.spare = decoded.spare;
            solution.parity = self.layout.parity;
        }
        for (sector, patch) in decoded.sectors {
            let number = self.segment.first_sector + sector;
            match (patch, &mut solution.patches) {
                (Some(patch), Some(patches)) => patches.insert(number, &patch)?,
                (Some(_), None) => {}
                (None, _) => {
                    solution.failed[number] = true;
                    solution.failures += usize::from(sector < self.layout.data_rows);
                }
            }
        }
        Ok(())
    }
}
