//! What an undo must know of the files: what a repair works from, and what more it could make up for.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::source::Place;
use super::survey::Survey;
use crate::files::undo::{Allowance, Inputs, Loss};
use crate::files::{Content, Digest, Stored, Tree};
use crate::sidecar::{Error, State};

impl Survey<'_> {
    /// What a repair works from, unless it borrows sectors from new files. `own` is the sidecar's
    /// tree, which is the second of a journal's.
    pub fn inputs(&self, own: &Tree) -> Result<Inputs, Error> {
        let entries = &self.sidecar.manifest.entries;
        let protected = HashSet::<_>::from_iter(entries.iter().map(|entry| &*entry.path));
        let mut inputs = Inputs::new(self.sidecar.parity_id());
        let mut cursor = self.tree.cursor();
        for (entry, item) in entries.iter().zip(&self.items) {
            if entry.is_folder || item.state == State::Intact {
                continue;
            }
            let read = item.found.zip(item.hash).filter(|_| item.state != State::Unreadable);
            inputs.set(0, &entry.path, read.map(|(stat, hash)| Digest { len: stat.len, hash }));
            let stranger = item.source.as_ref().filter(|it| !protected.contains(it.place.path()));
            if let Some(source) = stranger {
                let content = match source.is_exact {
                    true => entry.digest(),
                    false => source.open(&mut cursor)?.digest()?,
                };
                inputs.set(0, source.place.path(), Some(content));
            }
        }
        if self.sidecar_is_damaged() {
            let root = Path::new("");
            inputs.set(1, root, Some(Stored::open(&mut own.cursor(), root)?.digest()?));
        }
        Ok(inputs)
    }
}

/// Grants losses while each stripe that they touch has no more erased sectors than parity.
pub struct SectorAllowance<'a> {
    survey: &'a Survey<'a>,
    /// For each file, the entries that have all of their content in it.
    held: HashMap<&'a Path, Vec<usize>>,
    /// The sectors of the losses that were granted, each with the number of its segment.
    granted: HashSet<(usize, usize)>,
    /// The undo puts damage back into the sidecar, so nothing is sure.
    is_sidecar_harmed: bool,
}

impl<'a> SectorAllowance<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        let mut held = HashMap::<_, Vec<_>>::new();
        for (number, item) in survey.items.iter().enumerate().filter(|(_, it)| it.is_exact()) {
            if let Some(Place::Within(path)) = item.source.as_ref().map(|source| &source.place) {
                held.entry(&**path).or_default().push(number);
            }
        }
        Self { survey, held, granted: HashSet::new(), is_sidecar_harmed: false }
    }

    /// The sectors that a loss erases. `None` if the sidecar does not protect the file's content.
    fn sectors(&self, loss: &Loss) -> Option<HashSet<(usize, usize)>> {
        let sidecar = self.survey.sidecar;
        let mut sectors = HashSet::new();
        for &number in self.held.get(loss.path)? {
            let entry = &sidecar.manifest.entries[number];
            let segment = &sidecar.segments[entry.segment];
            segment.index.as_ref()?;
            // Under another name, a file that is no longer whole may not be recognised at all.
            let all = 0..entry.len;
            let ranges = if entry.path == loss.path { &loss.ranges } else { &[all][..] };
            for range in ranges {
                let end = range.end.min(entry.len);
                let touched = segment.shape.touched(entry.start + range.start..entry.start + end);
                sectors.extend(touched.map(|sector| (entry.segment, sector)));
            }
        }
        Some(sectors)
    }
}

impl Allowance for SectorAllowance<'_> {
    fn grant(&mut self, loss: &Loss) -> bool {
        self.is_sidecar_harmed |= loss.tree > 0;
        let Some(sectors) = self.sectors(loss).filter(|_| !self.is_sidecar_harmed) else {
            return false;
        };
        let segments = &self.survey.sidecar.segments;
        let stripe_of = |&(number, sector): &(usize, usize)| {
            (number, sector % segments[number].shape.data().stripes)
        };
        let can_decode = |(number, stripe): (usize, usize)| {
            let segment = &segments[number];
            let layout = segment.shape.data();
            let is_erased = |&sector: &usize| {
                self.survey.suspects.has(segment.first_sector + sector)
                    || segment.owes(sector)
                    || self.granted.contains(&(number, sector))
                    || sectors.contains(&(number, sector))
            };
            layout.members(stripe).filter(is_erased).count() <= layout.parity
        };
        let is_granted =
            BTreeSet::from_iter(sectors.iter().map(stripe_of)).into_iter().all(can_decode);
        if is_granted {
            self.granted.extend(sectors);
        }
        is_granted
    }
}
