//! Finds whole files that can stand in for protected ones: renamed files, and identical twins.

use std::collections::{HashMap, HashSet};

use super::scan::scan;
use super::source::{Place, Source};
use super::survey::Survey;
use crate::files::{Digest, Found, Kind, is_working_name};
use crate::sidecar::clock::Clock;
use crate::sidecar::likeness::rotten_renames;
use crate::sidecar::progress::Meter;
use crate::sidecar::{Error, State};

impl Survey<'_> {
    /// Gives each entry that is not whole a file with its content, where there is one.
    pub(super) fn adopt_twins(&mut self, clock: &Clock, meter: &Meter) -> Result<(), Error> {
        let entries = &self.sidecar.manifest.entries;
        let is_incomplete =
            |&number: &usize| entries[number].len > 0 && !self.items[number].is_exact();
        let incomplete: Vec<_> = (0..entries.len()).filter(is_incomplete).collect();
        if incomplete.is_empty() {
            return Ok(());
        }
        let unlisted =
            self.hash_unlisted(incomplete.iter().map(|&i| entries[i].len).collect(), meter)?;
        let mut known = HashMap::new();
        for item in &self.items {
            if let (Some(source), Some(hash)) = (&item.source, item.hash) {
                known.insert(Digest { len: source.stat.len, hash }, source.clone());
            }
        }
        let mut unclaimed = HashMap::<_, Vec<_>>::new();

        for (source, digest) in unlisted.iter().rev() {
            known.entry(*digest).or_insert_with(|| source.clone());
            if !source.place.path().file_name().is_some_and(is_working_name) {
                unclaimed.entry(*digest).or_default().push(source);
            }
        }
        let mut claimed = HashSet::new();
        let mut missing = Vec::new();
        for number in incomplete {
            let entry = &entries[number];
            let item = &mut self.items[number];
            let is_missing = item.found.is_none();
            let moved =
                unclaimed.get_mut(&entry.digest()).filter(|_| is_missing).and_then(Vec::pop);
            if let Some(moved) = moved {
                item.state = State::Renamed;
                claimed.insert(moved.place.path());
            }
            if let Some(twin) = moved.or(known.get(&entry.digest())) {
                item.source = Some(Source { is_exact: true, ..twin.clone() });
            } else if is_missing {
                missing.push(number);
            }
        }
        self.new.retain(|found| !claimed.contains(&*found.path));

        let is_beside = |source: &&Source| matches!(source.place, Place::Beside(_));
        let beside = unlisted.iter().map(|(source, _)| source).filter(is_beside);
        let beside: Vec<_> =
            beside.map(|it| Found { path: it.place.path().into(), stat: it.stat }).collect();
        self.adopt_rotten(&missing, &beside, clock, meter)
    }

    /// Gives missing entries the files that seem to be them, renamed and damaged too. A wrong guess
    /// shows in the checks. `beside` are the files beside a single protected file.
    fn adopt_rotten(
        &mut self,
        missing: &[usize],
        beside: &[Found],
        clock: &Clock,
        meter: &Meter,
    ) -> Result<(), Error> {
        let sidecar = self.sidecar;
        let entries: Vec<_> =
            missing.iter().map(|&number| &sidecar.manifest.entries[number]).collect();
        let files: Vec<_> = self.new.iter().chain(beside).collect();
        let mut mended_there = HashSet::new();
        for (entry, file) in rotten_renames((sidecar, self.tree), clock, &entries, &files) {
            let Found { path, stat } = files[file].clone();
            let item = &mut self.items[missing[entry]];
            item.is_rotten_rename = file < self.new.len();
            // A repair that leaves the sorting alone mends the file under its new name.
            if item.is_rotten_rename && sidecar.options.damaged_only {
                item.state = State::Damaged;
                item.found = Some(stat);
                mended_there.insert(path.clone());
            }
            let place =
                if item.is_rotten_rename { Place::Within(path) } else { Place::Beside(path) };
            let source = item.source.insert(Source::new(place, stat));
            scan((sidecar, self.tree), &[(source, Some(entries[entry]))], &self.suspects, meter)?;
        }
        self.new.retain(|found| !mended_there.contains(&found.path));
        Ok(())
    }

    /// The readable files of these lengths that the manifest does not list. Among them are those
    /// that a killed repair had written and not yet named, which may be the only copy.
    fn hash_unlisted(
        &self,
        lens: HashSet<u64>,
        meter: &Meter,
    ) -> Result<Vec<(Source, Digest)>, Error> {
        let mut cursor = self.tree.cursor();
        let working = self.working.iter().filter_map(|path| Some((path, cursor.stat(path).ok()??)));
        let within = self.new.iter().map(|found| (&found.path, found.stat)).chain(working);
        let mut sources: Vec<_> =
            within.map(|(path, stat)| Source::new(Place::Within(path.clone()), stat)).collect();
        if !self.sidecar.manifest.is_folder() && self.items[0].found.is_none() {
            let beside = self.tree.above().list().into_iter().flatten();
            sources.extend(beside.map(|found| Source::new(Place::Beside(found.path), found.stat)));
        }
        sources.retain(|source| source.stat.kind == Kind::File && lens.contains(&source.stat.len));
        let files: Vec<_> = sources.iter().map(|source| (source, None)).collect();
        let hashes = scan((self.sidecar, self.tree), &files, &self.suspects, meter)?;
        let with_digest = |(source, hash): (Source, Result<u128, _>)| {
            let digest = Digest { len: source.stat.len, hash: hash.ok()? };
            Some((source, digest))
        };
        Ok(sources.into_iter().zip(hashes).filter_map(with_digest).collect())
    }
}
