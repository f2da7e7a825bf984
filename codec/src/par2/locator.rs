//! Errors at unknown places.
//!
//! With r consecutive syndromes and s lost slices, the engine finds up to (r - s) / 2 wrong words in
//! each column, among the slices under suspicion. Two things are tried on the columns that fail:
//!
//! - Slices that are wrong in many of them are found together, and then cost one syndrome each.
//! - If the syndromes are noisy, ever shorter windows of them are decoded, until one is clean.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::interleaved::shared_locator;
use super::{Product, SliceCode, Solver, Trust, add_to_word, rows, rows_mut, word};
use crate::engine::{Engine, Erasures, ErrorFinder, Scratch};
use crate::kernels::{self, Term};

/// Columns that are decoded together. A burst is taken to cover a good part of them.
const TILE: usize = 256;

/// The numbers of columns that are searched for shared errors. More reach further, unless noise
/// adds errors of its own to each.
const GROUP_SIZES: [usize; 9] = [2, 3, 4, 6, 8, 12, 16, 32, 64];

/// The products that one search for shared errors may take, and the searches for one tile.
const SEARCH_BUDGET: usize = 1 << 29;
const SEARCHES: usize = 6;

/// The shortest window, as a fraction of all the syndromes.
const SHORTEST_WINDOW: usize = 32;

/// A wrong word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WordError {
    /// Its slice.
    pub slice: u16,
    /// Its place in the rows that were given, in words.
    pub column: u32,
    /// What to add to it.
    pub value: u16,
}

/// Finds wrong words, for one thread.
pub struct Locator {
    decoder: Decoder,
    lost: Erased,
    trust: Trust,
    /// The last burst, which may well go on.
    burst: Option<Erased>,
    /// The tiles that have called for a search since one succeeded.
    fruitless: usize,
}

/// Decodes columns, given which slices are erased.
struct Decoder {
    code: SliceCode,
    suspects: Vec<usize>,
    exponents: Range<usize>,
    engine: Engine,
    finder: ErrorFinder,
    no_erasures: Erasures,
    planar: Scratch,
}

/// Slices that are taken as lost, and what follows from that.
struct Erased {
    slices: Vec<usize>,
    forney: Product,
    /// The number of Forney's syndromes.
    count: usize,
    /// Γ at each suspect.
    weights: Vec<u16>,
}

/// Rows of some of a tile's columns.
struct Columns {
    numbers: Vec<usize>,
    bytes: Vec<u8>,
}

impl Columns {
    fn of(rows: &[&[u8]], places: &[usize], numbers: Vec<usize>) -> Self {
        let mut bytes = Vec::with_capacity(rows.len() * 2 * places.len());
        for row in rows {
            bytes.extend(places.iter().flat_map(|&place| word(row, place).to_le_bytes()));
        }
        Self { numbers, bytes }
    }

    fn width(&self) -> usize {
        2 * self.numbers.len().max(1)
    }

    fn rows(&self) -> Vec<&[u8]> {
        rows(&self.bytes, self.width())
    }

    fn keep(&self, places: &[usize]) -> Self {
        Self::of(&self.rows(), places, places.iter().map(|&place| self.numbers[place]).collect())
    }
}

impl Locator {
    /// For errors among `suspects`, from the syndromes with these `exponents`, of which there are more
    /// than `lost` slices. Both lists ascend, and no slice is in both.
    pub fn new(
        code: &SliceCode,
        suspects: &[usize],
        lost: &[usize],
        exponents: Range<usize>,
        trust: Trust,
    ) -> Self {
        let decoder = Decoder::new(code, suspects, exponents);
        Self { lost: decoder.erase(lost.to_vec()), decoder, trust, burst: None, fruitless: 0 }
    }

    /// Adds the errors in the suspects to `errors`, and returns how many columns it could not decode.
    pub fn locate(&mut self, syndromes: &[&[u8]], errors: &mut Vec<WordError>) -> usize {
        let columns = syndromes[0].len() / 2;
        let locate_from = |first: usize| {
            let end = columns.min(first + TILE);
            let bytes =
                Vec::from_iter(syndromes.iter().map(|row| &row[2 * first..2 * end])).concat();
            self.locate_tile(&Columns { numbers: (first..end).collect(), bytes }, errors)
        };
        (0..columns).step_by(TILE).map(locate_from).sum()
    }

    fn locate_tile(&mut self, tile: &Columns, errors: &mut Vec<WordError>) -> usize {
        let Self { decoder, lost, trust, burst, fruitless } = self;
        let mut failed = decoder.decode(lost, tile, errors);
        for search in 0..=SEARCHES {
            let before = failed.numbers.len();
            if let Some(burst) = burst.as_ref().filter(|_| before > 0) {
                failed = decoder.decode_burst(lost, burst, &failed, errors);
            }
            let is_stuck = search > 0 && failed.numbers.len() == before;
            if failed.numbers.len() < 2 * GROUP_SIZES[0] || is_stuck || search == SEARCHES {
                break;
            }
            // Searches that find nothing become ever rarer.
            *fruitless += 1;
            let found = fruitless.is_power_of_two().then(|| decoder.find_burst(lost, &failed));
            let Some(found) = found.flatten() else { break };
            *fruitless = 0;
            *burst = Some(found);
        }
        if *trust == Trust::Noisy {
            for erased in [Some(&*lost), burst.as_ref()].into_iter().flatten() {
                failed = decoder.decode_by_windows(erased, failed, errors);
            }
        }
        failed.numbers.len()
    }
}

impl Decoder {
    fn new(code: &SliceCode, suspects: &[usize], exponents: Range<usize>) -> Self {
        // 1 is no slice's constant. It makes the engine's block the whole field, as many syndromes need.
        let points = code.constants(suspects).into_iter().chain([1]).collect();
        let kernels = kernels::vector(&code.tables, code.kernel);
        let engine = Engine::new(&code.tables, kernels, points, exponents.len().max(2));
        Self {
            code: code.clone(),
            suspects: suspects.to_vec(),
            finder: ErrorFinder::new(&engine),
            no_erasures: Erasures::new(&engine),
            planar: Scratch::new(exponents.len() * 2 * TILE),
            engine,
            exponents,
        }
    }

    fn erase(&self, slices: Vec<usize>) -> Erased {
        let gamma = self.code.erasure_locator(&slices);
        Erased {
            forney: self.code.forney_syndromes(&gamma, self.exponents.len()),
            count: self.exponents.len() - slices.len(),
            weights: gamma.eval_many(&self.code.constants(&self.suspects)),
            slices,
        }
    }

    fn forney_syndromes(erased: &Erased, syndromes: &Columns) -> Columns {
        let width = syndromes.width();
        let numbers = syndromes.numbers.clone();
        if erased.slices.is_empty() {
            return Columns { numbers, bytes: syndromes.bytes.clone() };
        }
        let mut bytes = vec![0; erased.count * width];
        erased.forney.add(&syndromes.rows(), &mut rows_mut(&mut bytes, width));
        Columns { numbers, bytes }
    }

    /// Decodes from all the syndromes, and returns those of the columns that fail.
    fn decode(
        &mut self,
        erased: &Erased,
        syndromes: &Columns,
        errors: &mut Vec<WordError>,
    ) -> Columns {
        let forney = Self::forney_syndromes(erased, syndromes);
        syndromes.keep(&self.decode_window(erased, &forney, 0..erased.count, errors))
    }

    /// Decodes from some of Forney's syndromes, and returns the places of the columns that fail.
    fn decode_window(
        &mut self,
        erased: &Erased,
        forney: &Columns,
        window: Range<usize>,
        errors: &mut Vec<WordError>,
    ) -> Vec<usize> {
        let kernels = &*self.code.transforms.kernels;
        let width = forney.width().next_multiple_of(kernels.unit());
        let mut padded = vec![0; window.len() * width];
        for (copy, row) in padded.chunks_mut(width).zip(&forney.rows()[window.clone()]) {
            copy[..row.len()].copy_from_slice(row);
        }
        let terms = Vec::from_iter((0..window.len() as u32).map(|row| Term { row, factor: 1 }));
        let sums = self.planar.get(padded.len());
        kernels.import_rows(&rows(&padded, width), &terms, 0, width, sums);

        let mut outcomes = vec![None; forney.numbers.len()];
        let finder = &mut self.finder;
        self.engine.locate_in_power_sums(finder, &self.no_erasures, sums, width, &mut outcomes);
        let weight = |row: u16| erased.weights.get(usize::from(row)).copied().unwrap_or(0);
        for correction in finder.corrections.iter().filter(|it| weight(it.row) == 0) {
            outcomes[usize::from(correction.column)] = None;
        }
        let decoded =
            finder.corrections.iter().filter(|it| outcomes[usize::from(it.column)].is_some());
        errors.extend(decoded.map(|correction| {
            let slice = self.suspects[usize::from(correction.row)];
            let power = self.code.constant_to(slice, self.exponents.start + window.start);
            let divisor = self.code.field().mul(&power, &weight(correction.row));
            WordError {
                slice: slice as u16,
                column: forney.numbers[usize::from(correction.column)] as u32,
                value: self.code.tables.div(correction.value, divisor),
            }
        }));
        (0..outcomes.len()).filter(|&place| outcomes[place].is_none()).collect()
    }

    /// As [`decode`](Self::decode), from overlapping windows. Their lengths are odd, so that each has
    /// a syndrome to check with.
    fn decode_by_windows(
        &mut self,
        erased: &Erased,
        mut syndromes: Columns,
        errors: &mut Vec<WordError>,
    ) -> Columns {
        let mut forney = Self::forney_syndromes(erased, &syndromes);
        let shortest = (erased.count / SHORTEST_WINDOW).max(3);
        let shorter = |len: &usize| Some((len * 3 / 4).saturating_sub(1) | 1);
        let lengths = core::iter::successors(shorter(&erased.count), shorter);
        for len in lengths.take_while(|&len| len >= shortest) {
            let last = erased.count - len;
            for start in (0..last).step_by(len.div_ceil(4)).chain([last]) {
                if syndromes.numbers.is_empty() {
                    return syndromes;
                }
                let failed = self.decode_window(erased, &forney, start..start + len, errors);
                if failed.len() < syndromes.numbers.len() {
                    forney = forney.keep(&failed);
                    syndromes = syndromes.keep(&failed);
                }
            }
        }
        syndromes
    }

    /// As [`decode`](Self::decode), with the suspects of a burst erased too. Their words follow once
    /// the other errors are out of the syndromes.
    fn decode_burst(
        &mut self,
        lost: &Erased,
        burst: &Erased,
        syndromes: &Columns,
        errors: &mut Vec<WordError>,
    ) -> Columns {
        let known = errors.len();
        let failed = self.decode(burst, syndromes, errors);
        let exponents = Vec::from_iter(self.exponents.clone().map(|exponent| exponent as u16));
        let has_decoded = failed.numbers.len() < syndromes.numbers.len();
        let solver = has_decoded.then(|| Solver::new(&self.code, &burst.slices, &exponents).ok());
        let Some(solver) = solver.flatten() else { return failed };

        let width = syndromes.width();
        let all = syndromes.rows();
        let mut left = Vec::new();
        for &index in solver.equations() {
            let start = left.len();
            left.extend_from_slice(all[index]);
            for error in &errors[known..] {
                let power = self.code.constant_to(error.slice.into(), exponents[index].into());
                let place = syndromes.numbers.partition_point(|&n| n < error.column as usize);
                add_to_word(&mut left[start..], place, self.code.field().mul(&power, &error.value));
            }
        }
        let mut values = vec![0; left.len()];
        solver.add(&rows(&left, width), &mut rows_mut(&mut values, width));
        let places = syndromes.numbers.iter().enumerate();
        let decoded =
            Vec::from_iter(places.filter(|(_, n)| failed.numbers.binary_search(n).is_err()));
        for (slice, row) in burst.slices.iter().zip(values.chunks(width)) {
            if lost.slices.binary_search(slice).is_err() {
                let error = |&(place, &column): &(usize, &usize)| WordError {
                    slice: *slice as u16,
                    column: column as u32,
                    value: word(row, place),
                };
                errors.extend(decoded.iter().map(error).filter(|error| error.value != 0));
            }
        }
        failed
    }

    /// The lost slices, and the suspects that are wrong in a group of these columns. A second group,
    /// if one decodes, tells the burst from the noise around it.
    fn find_burst(&self, lost: &Erased, syndromes: &Columns) -> Option<Erased> {
        let forney = Self::forney_syndromes(lost, syndromes);
        let rows = forney.rows();
        let constants = self.code.constants(&self.suspects);
        let mut budget = SEARCH_BUDGET;
        let groups = (0..forney.numbers.len() / 2).flat_map(|turn| {
            let groups = GROUP_SIZES.into_iter().map(move |size| turn * size..(turn + 1) * size);
            groups.filter(|group| group.end <= forney.numbers.len())
        });
        let affordable = groups.take_while(|group| {
            let was_left = budget > 0;
            budget = budget.saturating_sub(group.len() * lost.count * lost.count);
            was_left
        });
        let mut found = affordable.filter_map(|group| {
            let sequence = |place| rows.iter().map(|row| word(row, place)).collect();
            let locator = shared_locator(self.code.field(), &Vec::from_iter(group.map(sequence)))?;
            let values = self.suspects.iter().zip(locator.eval_many(&constants));
            let roots =
                Vec::from_iter(values.filter(|(_, value)| *value == 0).map(|(slice, _)| *slice));
            (Some(roots.len()) == locator.degree()).then_some(roots)
        });
        let mut slices = found.next()?;
        let is_same_burst = |shared: &Vec<usize>| 2 * shared.len() > lost.count;
        let shared_with = |other: Vec<usize>| {
            Vec::from_iter(other.into_iter().filter(|slice| slices.binary_search(slice).is_ok()))
        };
        // The first few groups overlap, and so share their noise.
        let smallest = found.take(4).map(shared_with).filter(is_same_burst).min_by_key(Vec::len);
        slices = smallest.unwrap_or(slices);
        slices.extend(&lost.slices);
        slices.sort_unstable();
        Some(self.erase(slices))
    }
}
