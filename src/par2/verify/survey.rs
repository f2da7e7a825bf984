//! Compares the files with their checksums.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::PathBuf;

use super::slices::{Origin, Slices};
use super::sources::Spot;
use super::store::Store;
use crate::files::Error;
use crate::files::{Kind, Stat, Tree, blocks};
use crate::par2::layout::Layout;
use crate::par2::settings::Settings;
use crate::sidecar::Pass;
use crate::sidecar::verify::{MOST_GAINED, marked_len};

/// What has a protected file's name.
#[derive(Clone, Copy, Debug)]
pub enum Presence {
    Absent,
    /// A regular file, which is this source.
    File(usize),
    /// Something of another kind.
    Other(Stat),
    /// It cannot be examined or opened.
    Unreadable(Stat),
}

impl Presence {
    pub fn source(&self) -> Option<usize> {
        match self {
            Self::File(source) => Some(*source),
            _ => None,
        }
    }
}

pub struct Survey<'a> {
    pub slices: Slices<'a>,
    /// For each entry.
    pub presence: Vec<Presence>,
    /// For each entry, the source that is likeliest to be a version of it.
    pub(super) likeliest: Vec<Option<usize>>,
    /// The entries whose files have gained more than rot explains.
    pub grown: HashSet<usize>,
    /// Slices that hold only zeros where they belong, and should not.
    blank: HashSet<usize>,
}

impl<'a> Survey<'a> {
    /// Checks each slice in its own file. `scratch` is a folder for a temporary file.
    pub fn new(
        layout: &'a Layout,
        tree: &Tree,
        scratch: Option<PathBuf>,
        settings: &'a Settings,
    ) -> Result<Self, Error> {
        let store = Store::new(settings.budget().kept(), scratch);
        let mut slices = Slices::new(layout, tree, store, settings);
        let mut cursor = tree.cursor();
        let mut presence = Vec::new();
        for entry in &layout.entries {
            settings.go_on()?;
            presence.push(match cursor.stat(&entry.path) {
                Ok(None) => Presence::Absent,
                Ok(Some(stat)) if stat.kind == Kind::File => {
                    let source = slices.sources.add([(entry.path.clone(), stat)]);
                    source.map_or(Presence::Unreadable(stat), Presence::File)
                }
                Ok(Some(stat)) => Presence::Other(stat),
                Err(_) => Presence::Unreadable(Stat::UNREADABLE),
            });
        }
        let likeliest = Vec::from_iter(presence.iter().map(Presence::source));
        let own =
            likeliest.iter().enumerate().filter_map(|(entry, source)| Some((entry, (*source)?)));
        let own = Vec::from_iter(own);
        let mut survey =
            Self { slices, presence, likeliest, grown: HashSet::new(), blank: HashSet::new() };
        survey.blank = survey.try_sources(&own)?.into_iter().collect();
        Ok(survey)
    }

    /// Notes the files whose bytes that are neither a slice nor blank far outnumber those that they lack.
    pub fn find_grown(&mut self) -> Result<(), Error> {
        let Slices { layout, sources, origins, .. } = &self.slices;
        let is_longer = |&(entry, source): &(usize, usize)| {
            sources.len(source) > layout.entries[entry].len + MOST_GAINED
        };
        let own =
            self.presence.iter().enumerate().filter_map(|(entry, it)| Some((entry, it.source()?)));
        let (entries, longer): (Vec<_>, Vec<_>) = own.filter(is_longer).unzip();
        let gaps = self.gaps(&longer);
        let mut bytes = Vec::new();
        for (entry, source) in entries.into_iter().zip(longer) {
            let is_lacking = |&slice: &usize| origins[slice].spot().is_none();
            let lacking = layout.entries[entry].slices.clone().filter(is_lacking);
            let most = MOST_GAINED + lacking.map(|slice| layout.slices[slice].len()).sum::<u64>();
            let gaps = gaps[gaps.partition_point(|it| it.0 < source)..]
                .iter()
                .take_while(|it| it.0 == source);
            let mut marked = 0;
            for (start, block) in
                gaps.flat_map(|(_, gap)| blocks(gap.end - gap.start).map(|it| (gap.start, it)))
            {
                bytes.resize((block.end - block.start) as usize, 0);
                sources.read(Spot { source, offset: (start + block.start) as i64 }, &mut bytes)?;
                marked += marked_len(&bytes);
                if marked > most {
                    self.grown.insert(entry);
                    break;
                }
            }
        }
        Ok(())
    }

    /// The entries that have slices which are not confirmed.
    pub(super) fn incomplete(&self) -> Vec<usize> {
        let entries = self.slices.layout.entries.iter().enumerate();
        entries
            .filter(|(_, it)| !self.slices.are_confirmed(&it.slices))
            .map(|(entry, _)| entry)
            .collect()
    }

    /// The source that is just this entry's content, if one is known.
    pub fn whole_source(&self, entry: usize) -> Option<usize> {
        let source = self.likeliest[entry]?;
        let layout = self.slices.layout;
        let is_there = |slice: usize| {
            let spot = Spot { source, offset: layout.slices[slice].bytes.start as i64 };
            self.slices.is_confirmed[slice] && self.slices.origins[slice] == Origin::Source(spot)
        };
        let sources = &self.slices.sources;
        let is_whole =
            sources.len(source) == layout.entries[entry].len && !sources.has_failed(source);
        (is_whole && layout.entries[entry].slices.clone().all(is_there)).then_some(source)
    }

    /// The sources that have the names of protected files.
    pub fn own_sources(&self) -> HashSet<usize> {
        self.presence.iter().filter_map(Presence::source).collect()
    }

    /// Whether the entry's own file is intact.
    pub fn is_at_home(&self, entry: usize) -> bool {
        matches!(self.presence[entry], Presence::File(own) if self.whole_source(entry) == Some(own))
    }

    /// Checks the unknown slices of some entries, which ascend, at their offsets in a source for
    /// each. Returns those that are blank there.
    pub(super) fn try_sources(&mut self, pairs: &[(usize, usize)]) -> Result<Vec<usize>, Error> {
        let layout = self.slices.layout;
        let mut tried = Vec::new();
        for &(entry, source) in pairs {
            for slice in layout.entries[entry].slices.clone() {
                let bytes = &layout.slices[slice].bytes;
                if !self.slices.is_confirmed[slice] && bytes.end <= self.slices.sources.len(source)
                {
                    let spot = Spot { source, offset: bytes.start as i64 };
                    self.slices.origins[slice] = Origin::Source(spot);
                    tried.push(slice);
                }
            }
        }
        let blank = self.slices.confirm(&tried, Pass::Checking)?;
        for slice in tried.into_iter().filter(|&slice| !self.slices.is_confirmed[slice]) {
            self.slices.origins[slice] = Origin::Nowhere;
        }
        Ok(blank)
    }

    /// The parts of these sources that no confirmed slice lies in.
    pub(super) fn gaps(&self, sources: &[usize]) -> Vec<(usize, Range<u64>)> {
        let mut explained = HashMap::<_, Vec<Range<u64>>>::new();
        for (slice, origin) in self.slices.layout.slices.iter().zip(&self.slices.origins) {
            if let Origin::Source(Spot { source, offset }) = *origin {
                explained
                    .entry(source)
                    .or_default()
                    .push(offset as u64..offset as u64 + slice.len());
            }
        }
        let mut gaps = Vec::new();
        for &source in sources {
            let mut ranges = explained.remove(&source).unwrap_or_default();
            ranges.sort_unstable_by_key(|range| range.start);
            let len = self.slices.sources.len(source);
            let mut start = 0;
            for range in ranges.into_iter().chain(std::iter::once(len..len)) {
                gaps.extend((start < range.start).then_some((source, start..range.start)));
                start = start.max(range.end);
            }
        }
        gaps
    }

    /// Guesses at where the damaged version of each unknown slice lies: with the found slice before
    /// it, with the one after it, or at its own offset. No two guesses are the same.
    pub(super) fn guesses(&self) -> Vec<Vec<Option<Spot>>> {
        let Slices { layout, sources, origins, is_confirmed, .. } = &self.slices;
        let is_unique = self.slices.unique();
        let offset = |slice: usize| layout.slices[slice].bytes.start as i64;
        // Where the file would start, by this slice.
        let anchor = |slice: usize| match origins[slice] {
            Origin::Source(spot) if is_confirmed[slice] && is_unique[slice] => {
                Some(spot.plus(-offset(slice)))
            }
            _ => None,
        };
        let mut guesses = vec![vec![None; origins.len()]; 3];
        for (entry, &source) in layout.entries.iter().zip(&self.likeliest) {
            let head = source.map(|source| Spot { source, offset: 0 });
            let tail =
                head.map(|head| head.plus(sources.len(head.source) as i64 - entry.len as i64));
            let slices = entry.slices.clone();
            let mut before = head.or_else(|| slices.clone().find_map(anchor));
            let mut after = tail.or_else(|| slices.clone().rev().find_map(anchor));
            for (early, late) in slices.clone().zip(slices.rev()) {
                before = anchor(early).or(before);
                after = anchor(late).or(after);
                guesses[0][early] = before;
                guesses[1][late] = after;
                guesses[2][early] = head;
            }
        }
        for (slice, guess) in guesses.iter_mut().flat_map(|guess| guess.iter_mut().enumerate()) {
            let len = layout.slices[slice].len();
            let is_blank = |start: &Spot| start.offset == 0 && self.blank.contains(&slice);
            let spot =
                guess.filter(|start| !is_blank(start)).map(|start| start.plus(offset(slice)));
            // An error costs twice what a loss does.
            *guess =
                spot.filter(|&spot| !is_confirmed[slice] && 2 * sources.present(spot, len) > len);
        }
        let is_new = |index: &usize| !guesses[..*index].contains(&guesses[*index]);
        Vec::from_iter((0..guesses.len()).filter(is_new).map(|index| guesses[index].clone()))
    }
}
