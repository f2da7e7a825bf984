//! An open set, and the jobs on it.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::format::SetName;
use super::layout::Layout;
use super::read::{Packets, RecoverySlice, check_recovery};
use super::repair::{Mending, SliceAllowance, Tasks, inputs};
use super::settings::Settings;
use super::verify::{Decoder, Depth, Recovery, Survey};
use super::{Error, Info, Report};
use crate::code::par2::{PERIOD, SliceCode};
use crate::files::undo::{self, Guard, Journal, Location, Record, Recording, Reverted, Undone};
use crate::files::{self, Kind, Tree, folder_of, real_path};
use crate::sidecar::repair::{Copier, Restorer, select};
use crate::sidecar::{self, RepairOptions, State};

/// A PAR2 set: all of its files that lie beside the one that was named.
pub struct Set {
    packets: Packets,
    layout: Layout,
    /// The folder that names are relative to, and the one that holds the set.
    base: Tree,
    home: Tree,
    location: Location,
    options: RepairOptions,
    settings: Settings,
}

/// All that is known before anything is written.
struct Findings<'a> {
    survey: Survey<'a>,
    recovery: Recovery<'a>,
    mending: Mending<'a>,
    is_complete: bool,
    /// Without its files.
    report: Report,
}

impl Set {
    /// Reads the describing packets of the set that this file belongs to. The options' base is the
    /// folder that the set's names are relative to. Their bad map and `deep` have no say.
    pub fn open(path: &Path, options: &RepairOptions) -> Result<Self, Error> {
        let settings = Settings(options.resources.clone());
        let packets = Packets::read(path, &settings)?;
        let home = Tree::following(folder_of(path))?;
        let base = options.base.as_deref().map_or(Ok(home.clone()), Tree::following)?;
        let mut cursor = base.cursor();
        if cursor.stat("".as_ref())?.is_none_or(|stat| stat.kind != Kind::Folder) {
            return Err(Error::Base(base.root().into()));
        }
        let layout = Layout::new(&packets, |path| cursor.stat(path).is_ok_and(|it| it.is_some()))?;
        let index = SetName::of(path.file_name().unwrap_or_default()).index();
        let mut location = Location::beside(&path.with_file_name(index)).of_files_at(base.root());
        if base.root() != home.root() {
            location = location.or_in(base.root());
        }
        Ok(Self { packets, layout, base, home, location, options: options.clone(), settings })
    }

    /// Its parameters. This reads nothing more.
    pub fn info(&self) -> Info {
        let members = &self.packets.members;
        let packets = members.iter().flat_map(|member| &member.packets);
        let whole = packets.filter(|found| found.len() > self.layout.slice_len);
        let exponents =
            BTreeSet::from_iter(whole.filter_map(|it| Some(it.exponent? % PERIOD as u32)));
        let exponents = Vec::from_iter(exponents);
        Info {
            id: self.packets.id,
            creator: self.packets.creator(),
            files: self.packets.main.files.len(),
            data_len: self.layout.data_len(),
            slice_len: self.layout.slice_len,
            slices: self.layout.slices.len(),
            recovery_slices: exponents.len(),
            consecutive: exponents.chunk_by(|a, b| a + 1 == *b).map(<[_]>::len).max().unwrap_or(0),
            members: members.iter().map(|member| member.path.clone()).collect(),
            members_len: members.iter().map(|member| member.stat.len).sum(),
        }
    }

    /// The folder that the set's names are relative to.
    pub fn base(&self) -> &Path {
        self.base.root()
    }

    /// The path within the base and the length of each protected file.
    pub fn files(&self) -> impl Iterator<Item = (&Path, u64)> {
        self.layout.entries.iter().map(|entry| (&*entry.path, entry.len))
    }

    /// The names of the files that hold packets of the set. A namesake without any may be another set's.
    pub(super) fn names_in_use(&self) -> HashSet<&OsStr> {
        let members = self.packets.members.iter().filter(|member| !member.packets.is_empty());
        members.map(|member| member.name()).collect()
    }

    /// The records of the repairs that can be undone, the oldest first.
    pub fn undo_records(&self) -> Result<Vec<Record>, Error> {
        Ok(self.location.records()?)
    }

    /// Checks the set's own files, and not those that it protects.
    pub fn verify_parity(mut self) -> Result<Report, Error> {
        let recovery = self.check_recovery()?;
        Ok(self.finished(self.report_on_set(&recovery, &Mending::new(&self.packets, &self.layout))))
    }

    /// Checks the files and the set, and finds out whether a repair would succeed. Changes nothing.
    pub fn verify(mut self) -> Result<Report, Error> {
        let recovery = self.check_recovery()?;
        let Findings { survey, is_complete, mut report, .. } =
            self.examine(&recovery, Depth::Verdict, None)?;
        report.files.files = Tasks::new(&survey, &self.base).reports(is_complete);
        Ok(self.finished(report))
    }

    /// Restores the files that can be, and then the set's own. Each is checked against its MD5 before
    /// it takes the place of another, and what is beyond repair stays as it is.
    pub fn repair(mut self) -> Result<Report, Error> {
        let _lock = self.lock()?;
        let slices = self.check_recovery()?;
        let Findings { survey, recovery, mending, is_complete, mut report } =
            self.examine(&slices, Depth::Bytes, Some(self.base.root()))?;
        let tasks = Tasks::new(&survey, &self.base).respecting_claims(&self.packets.members);
        let mut files = tasks.reports(is_complete);
        select(&mut files, &self.options)?;
        let may_mend =
            is_complete && report.files.sidecar_is_damaged && self.layout.undescribed.is_empty();
        let computed = may_mend.then(|| mending.compute(&recovery, &survey.slices));

        let trees = [&self.base, &self.home];
        let has_work = may_mend || files.iter().any(|file| file.state != State::Intact);
        let is_recorded = has_work && self.options.recording == Recording::On;
        let inputs = is_recorded.then(|| inputs(&survey, &self.packets, trees)).transpose()?;
        let location = self.location.clone().with_inputs(inputs.as_ref());
        let journal = Journal::new(location, &trees, self.options.recording);
        let spare = self.spare(&report);
        let restorer = Restorer {
            recovery: &tasks,
            tree: &self.base,
            journal: &journal,
            options: &self.options,
            spare,
        };
        let failures = restorer.run(&mut files);
        let mended = computed.map(|it| mending.write(&it?, &survey.slices, &self.home, &journal));
        report.files.recorded = journal.finish()?;
        failures.conclude(&files)?;
        match mended {
            Some(Err(error)) if files.iter().any(|it| it.is_restored) => {
                report.files.sidecar_error = Some(error.to_string())
            }
            Some(mended) => report.files.sidecar_is_restored = mended.map(|()| true)?,
            None => {}
        }
        report.files.files = files;
        Ok(self.finished(report))
    }

    /// Whether [`repair_into`](Self::repair_into) writes a folder there. It does unless the set has just
    /// one file, and no folder has that name.
    #[doc(hidden)]
    pub fn writes_folder(&self, target: &Path) -> bool {
        self.packets.main.files.len() != 1 || self.layout.entries.len() != 1 || target.is_dir()
    }

    /// Writes the restored files into another folder, and changes nothing of the original. The
    /// only file of a set gets the name `target` itself, unless a folder has that.
    pub fn repair_into(mut self, target: &Path) -> Result<Report, Error> {
        let is_folder = self.writes_folder(target);
        let target = Tree::following(target)?;
        self.refuse_overlap(&target)?;
        let recovery = self.check_recovery()?;
        let scratch = folder_of(target.root());
        let Findings { survey, is_complete, mut report, .. } =
            self.examine(&recovery, Depth::Bytes, Some(scratch))?;
        let tasks = Tasks::new(&survey, &self.base);
        let tasks = if is_folder { tasks } else { tasks.bare() };
        let mut files = tasks.reports(is_complete);
        select(&mut files, &self.options)?;
        Copier { recovery: &tasks, target: &target, options: &self.options }
            .run(&mut files)?
            .conclude(&files)?;
        report.files.files = files;
        report.files.is_copy = true;
        Ok(self.finished(report))
    }

    /// Takes back the last repair that left an undo record; call it again for the one before. A file
    /// that has changed since is left alone, and content that the set could not restore again is kept.
    /// Gives `None` if there is no record.
    pub fn undo(mut self) -> Result<Option<Undone>, Error> {
        let _lock = self.lock()?;
        if self.undo_records()?.is_empty() {
            return Ok(None);
        }
        let slices = self.check_recovery()?;
        let undone = self.take_back(&slices)?;
        let paths = undone.iter().flat_map(Undone::paths);
        let unfinished = Vec::from_iter(
            paths.filter(|(_, it)| *it == Reverted::Unfinished).map(|it| it.0.clone()),
        );
        if unfinished.is_empty() {
            return Ok(undone);
        }
        // A record makes the old bytes from the new ones, so those must first be put in order.
        let Findings { survey, is_complete, report, .. } =
            self.examine(&slices, Depth::Bytes, None)?;
        let tasks = Tasks::new(&survey, &self.base);
        let mut files = tasks.reports(is_complete);
        for file in &mut files {
            file.is_left_out = !unfinished.contains(&self.base.show(&file.path));
        }
        let journal = Journal::new(self.location.clone(), &[&self.base], Recording::Off);
        let options = &self.options.clone().in_place(true);
        let spare = self.spare(&report);
        let failures =
            Restorer { recovery: &tasks, tree: &self.base, journal: &journal, options, spare }
                .run(&mut files);
        journal.finish()?;
        failures.conclude(&files)?;
        self.take_back(&slices)
    }

    /// Plays the newest record backwards, as far as the files and the set allow that now.
    fn take_back(&self, slices: &[RecoverySlice]) -> Result<Option<Undone>, Error> {
        let trees = [&self.base, &self.home];
        let usable = self.usable(slices);
        let survey = self.survey(usable, None)?;
        let allowance = &mut SliceAllowance::new(&survey, &self.packets, usable);
        let guard = Guard { inputs: inputs(&survey, &self.packets, trees)?, allowance };
        Ok(undo::undo_guarded(&self.location, &trees, Some(guard))?)
    }

    /// The bytes that can still be lost in one stretch. One of a slice's length can touch two.
    fn spare(&self, report: &Report) -> u64 {
        report.files.spare.unwrap_or(0).saturating_sub(1) as u64 * self.layout.slice_len
    }

    fn check_recovery(&mut self) -> Result<Vec<RecoverySlice>, Error> {
        Ok(check_recovery(&mut self.packets.members, self.layout.slice_len, &self.settings)?)
    }

    /// Keeps other repairs away, whichever file of the set they were given.
    fn lock(&self) -> Result<Option<File>, Error> {
        let first = self.packets.members.iter().min_by_key(|member| &member.path);
        match first.and_then(|member| files::open(&member.path).ok()) {
            Some(file) if !files::lock(&file) => Err(sidecar::Error::Busy.into()),
            file => Ok(file),
        }
    }

    /// Refuses a target that holds, or lies among, the protected files or the set's own.
    fn refuse_overlap(&self, target: &Tree) -> Result<(), Error> {
        let members = self.packets.members.iter().map(|member| member.path.clone());
        let records = self.undo_records()?.into_iter().map(|record| record.path().to_owned());
        let tops =
            BTreeSet::from_iter(self.layout.entries.iter().filter_map(|it| it.path.iter().next()));
        let tops = tops.into_iter().map(|top| self.base.show(top.as_ref()));
        let mut kept = members.chain(records).chain(tops).filter_map(|path| real_path(&path));
        let overlaps = real_path(target.root()).is_some_and(|target| {
            kept.any(|path| path.starts_with(&target) || target.starts_with(&path))
        });
        match overlaps || target.find(self.base.root()).is_some() {
            true => Err(sidecar::Error::Overlap(target.root().into()).into()),
            false => Ok(()),
        }
    }

    /// None of the recovery slices is of use unless all files are described.
    fn usable<'a>(&self, slices: &'a [RecoverySlice]) -> &'a [RecoverySlice] {
        if self.layout.undescribed.is_empty() { slices } else { &[] }
    }

    /// Finds the slices that some file holds.
    fn survey(
        &self,
        usable: &[RecoverySlice],
        scratch: Option<&Path>,
    ) -> Result<Survey<'_>, Error> {
        let mut survey =
            Survey::new(&self.layout, &self.base, scratch.map(PathBuf::from), &self.settings)?;
        let own = self.packets.members.iter().filter_map(|member| self.base.find(&member.path));
        let intact = usable.iter().filter(|slice| slice.is_intact).count();
        survey.search(&self.base, &Vec::from_iter(own), intact)?;
        Ok(survey)
    }

    fn examine<'a>(
        &'a self,
        slices: &'a [RecoverySlice],
        depth: Depth,
        scratch: Option<&Path>,
    ) -> Result<Findings<'a>, Error> {
        let members = &self.packets.members;
        let usable = self.usable(slices);
        let intact = usable.iter().filter(|slice| slice.is_intact).count();
        let recovery =
            Recovery { code: SliceCode::new(self.settings.kernel()), members, slices: usable };
        let mut survey = self.survey(usable, scratch)?;
        survey.find_grown()?;
        let damaged = survey.slices.unknown().len();
        let decoded = Decoder { recovery: &recovery, depth }.run(&mut survey)?;

        let mending = Mending::new(&self.packets, &self.layout);
        let mut report = self.report_on_set(usable, &mending);
        report.damaged_slices = damaged;
        report.is_beyond_par2 = !decoded.is_ordinary && decoded.is_complete;
        report.files.corrected = survey.slices.corrected_words()?;
        report.files.unreadable += survey.slices.sources.unreadable();
        report.files.spare = intact.checked_sub(damaged).filter(|_| decoded.is_ordinary);
        Ok(Findings { survey, recovery, mending, is_complete: decoded.is_complete, report })
    }

    fn report_on_set(&self, recovery: &[RecoverySlice], mending: &Mending) -> Report {
        let intact = recovery.iter().filter(|slice| slice.is_intact).count();
        let damaged_members = mending.damaged();
        let files = sidecar::Report {
            sidecar_is_damaged: !damaged_members.is_empty(),
            unreadable: self.packets.members.iter().map(|member| member.unreadable).sum(),
            parity: intact,
            ..sidecar::Report::empty()
        };
        Report {
            files,
            damaged_slices: 0,
            intact_recovery: intact,
            damaged_recovery: recovery.len() - intact,
            is_beyond_par2: false,
            damaged_members,
        }
    }

    fn finished(&self, mut report: Report) -> Report {
        report.files.files.retain(|it| !it.is_folder || it.state != State::Intact || it.has_failed);
        // They are listed only to be of help.
        report.files.records = self.location.records().unwrap_or_default();
        report
    }
}
