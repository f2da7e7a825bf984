//! A sidecar's files after decoding, as the writers see them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Origin, Recovered, Recovery, Task};
use crate::files::undo::Journal;
use crate::files::{self, Staged, Tree, attributes};
use crate::sidecar::format::{Catalogue, Entry, Segment};
use crate::sidecar::protect::Draft;
use crate::sidecar::update::{Outcome, Plan};
use crate::sidecar::verify::{Place, Restored, Solution, Survey};
use crate::sidecar::{Error, FileReport, Report, State};

pub(super) struct Decoded<'a> {
    pub survey: &'a Survey<'a>,
    pub solution: &'a Solution,
}

impl Recovery for Decoded<'_> {
    fn count(&self) -> usize {
        self.survey.items.len()
    }

    fn task(&self, number: usize) -> Task<'_> {
        let entry = &self.survey.sidecar.manifest.entries[number];
        let item = &self.survey.items[number];
        // A damaged file that is away from its path is mended where it is.
        let moved = item.rotten_rename.as_deref().filter(|_| item.state == State::Damaged);
        let path = moved.unwrap_or(&entry.path);
        // A file beside a single protected file is not ours to move.
        let origin = match item.source.as_ref().map(|source| (&source.place, source.stat)) {
            Some((Place::Within(path), stat)) if item.state == State::Renamed => {
                Origin::Moved(path, stat)
            }
            Some((Place::Within(other), _)) if other != path => Origin::Other,
            _ => Origin::Own,
        };
        Task {
            path,
            len: entry.len,
            content_id: entry.hash,
            found: item.found,
            recorded: Some((entry.mode, entry.time)),
            kept_time: item.unfinished.or(item.found.map(|stat| stat.time)),
            origin,
        }
    }

    fn loans(&self) -> Vec<(usize, &Path)> {
        let loan = |number: usize| {
            let lender = self.survey.items[number].source.as_ref()?.place.path();
            matches!(self.task(number).origin, Origin::Other).then_some((number, lender))
        };
        (0..self.count()).filter_map(loan).collect()
    }

    fn show(&self, number: usize) -> PathBuf {
        self.survey.tree.show(&self.survey.sidecar.manifest.entries[number].path)
    }

    fn open(&self, number: usize) -> Result<Box<dyn Recovered + '_>, files::Error> {
        Ok(Box::new(Restored::open(self.survey, self.solution, number)?))
    }
}

impl Decoded<'_> {
    /// Most likely the wrong place was named, and a skeleton of folders there would help nobody.
    pub fn is_hopeless(&self, report: &Report) -> bool {
        let mut files = self.survey.sidecar.manifest.entries.iter().zip(&report.files);
        // An empty folder is what a mount point looks like without its disk.
        let is_folder = self.survey.sidecar.manifest.is_folder();
        self.survey.items[usize::from(is_folder)..].iter().all(|item| item.found.is_none())
            && report.files.iter().any(|file| file.is_lost)
            && files.all(|(entry, file)| file.is_lost || entry.len == 0)
    }

    /// Half the bytes that the worst of the damaged segments can still lose in one stretch.
    pub fn spare(&self) -> u64 {
        let sidecar = self.survey.sidecar;
        let files = sidecar.manifest.entries.iter().zip(&self.survey.items);
        let damaged = files.filter(|(_, item)| item.state == State::Damaged);
        let least =
            damaged.map(|(entry, _)| sidecar.segments[entry.segment].shape.parity_len()).min();
        least.unwrap_or(0) / self.solution.parity as u64 * self.solution.spare.unwrap_or(0) as u64
            / 2
    }

    /// Removes the working files that killed repairs have left, once all files are right. Until
    /// then, one of them may hold the only copy of a file.
    pub fn clear_leftovers(&self, report: &Report) {
        let sidecar = self.survey.sidecar;
        let has_none = self.survey.working.is_empty() && sidecar.manifest.is_folder();
        if has_none || report.files.iter().any(|file| file.is_lost || file.has_failed) {
            return;
        }
        let folders: HashSet<_> =
            self.survey.working.iter().filter_map(|path| path.parent()).collect();
        let mut cursor = self.survey.tree.cursor();
        for (entry, file) in sidecar.manifest.entries.iter().zip(&report.files) {
            let is_settled =
                file.is_restored || matches!(file.state, State::Intact | State::Modified);
            if is_settled && entry.path.parent().is_none_or(|folder| folders.contains(folder)) {
                // They harm nothing, and the next repair tries again.
                let _ = files::clear_leftovers(&mut cursor, &entry.path, entry.digest());
            }
        }
    }

    /// Restores the sidecar, if it can be.
    pub fn replace_sidecar(
        &self,
        own: &Tree,
        journal: &Journal,
        report: &mut Report,
    ) -> Result<(), Error> {
        let sidecar = self.survey.sidecar;
        let Some(staged) = self.stage_sidecar(own, self.survey.tree, report)? else {
            return Ok(());
        };
        let mut stat = sidecar.file.stat;
        report.sidecar_kept_as = sidecar.drop_surplus(&mut stat, own)?;
        journal.replace(&mut own.cursor(), staged, &stat, None)?;
        report.sidecar_is_restored = true;
        Ok(())
    }

    /// Writes the sidecar for the root of `place`: byte for byte if all of it can be recovered.
    /// Otherwise the lost segments are encoded again from the files in `files`, if those are right.
    pub fn stage_sidecar(
        &self,
        place: &Tree,
        files: &Tree,
        report: &Report,
    ) -> Result<Option<Staged>, Error> {
        let sidecar = self.survey.sidecar;
        let patches = self.solution.patches.as_ref();
        let is_recovered = |segment: &&Segment| {
            let parity = segment.sectors().skip(segment.shape.data().data_rows);
            segment.index.is_some()
                && !parity.into_iter().any(|sector| self.solution.failed[sector])
        };
        let recovered = sidecar.segments.iter().take_while(is_recovered).count();
        let is_settled = sidecar.catalogue.as_ref().is_none_or(Catalogue::is_settled);
        let mut plan = None;
        if recovered < sidecar.segments.len() || !is_settled {
            let intake = vec![None; sidecar.manifest.entries.len()];
            let draft = Draft { manifest: sidecar.manifest.clone(), intake };
            let plan = plan.insert(Plan::new(sidecar, draft, recovered)?);
            let is_readable = |(entry, file): (&Entry, &FileReport)| {
                let is_absent = file.has_failed || (report.is_copy && file.is_left_out);
                let is_right = !is_absent && (file.is_restored || file.state == State::Intact);
                is_right || entry.len == 0 || entry.segment < plan.kept
            };
            if !plan.draft.manifest.entries.iter().zip(&report.files).all(is_readable) {
                return Ok(None);
            }
        }

        let staged = Staged::new(&mut place.cursor(), Path::new(""), 0o600)?;
        let file = staged.file();
        let written = match &mut plan {
            Some(plan) => plan
                .write_whole(sidecar, files, patches, file)
                .map(|it| matches!(it, Outcome::Done(_))),
            None => sidecar.write_as_it_was(patches, file).map(|()| true),
        };
        if !written.map_err(|error| error.writing_to(place.root()))? {
            return Ok(None);
        }
        let inherited = attributes::inherit(file, &sidecar.file.file)
            .and_then(|()| attributes::set_time(file, sidecar.file.stat.time));
        inherited.map_err(Error::writing(place.root())).map(|()| Some(staged))
    }
}
