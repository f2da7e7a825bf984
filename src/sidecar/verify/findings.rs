//! The report before any repair.

use std::ops::Range;

use super::content::Restored;
use super::decode::Solution;
use super::survey::Survey;
use crate::files;
use crate::sidecar::{Error, FileReport, Report, State};

/// It has one file for each entry, and then the new ones.
pub fn report(survey: &Survey, solution: &Solution) -> Result<Report, Error> {
    let sidecar = survey.sidecar;
    let mut files = Vec::with_capacity(survey.items.len() + survey.new.len());
    for (number, (entry, item)) in sidecar.manifest.entries.iter().zip(&survey.items).enumerate() {
        let moved = item.source.as_ref().filter(|_| item.state == State::Renamed);
        files.push(FileReport {
            is_folder: entry.is_folder,
            is_lost: is_lost(survey, solution, number)?,
            found_at: moved.map(|it| it.place.path().into()).or(item.rotten_rename.clone()),
            error: item.error.clone(),
            ..FileReport::new(&entry.path, item.state)
        });
    }
    files[0].path = sidecar.name_of_root(survey.tree);
    files.extend(survey.new.iter().map(|found| FileReport::new(&found.path, State::New)));

    let sources = survey.items.iter().filter_map(|item| item.source.as_ref());
    let failed: u64 = sources.map(|source| source.medium.unreadable()).sum();
    let mapped = sidecar.options.bad_map.within(0..sidecar.manifest.data_len());
    let mapped: u64 = mapped.iter().map(|part| part.end - part.start).sum();
    Ok(Report {
        files,
        skipped: survey.skipped.clone(),
        sidecar_is_damaged: survey.sidecar_is_damaged() || solution.wrong_from_birth > 0,
        has_wrong_parity: solution.wrong_from_birth > 0,
        damaged_sectors: solution.damaged,
        corrected: solution.corrected,
        unreadable: failed.max(mapped) + sidecar.file.medium.unreadable(),
        spare: solution.spare,
        parity: solution.parity,
        ..Report::empty()
    })
}

fn is_lost(survey: &Survey, solution: &Solution, number: usize) -> Result<bool, Error> {
    let entry = &survey.sidecar.manifest.entries[number];
    let segment = &survey.sidecar.segments[entry.segment];
    let item = &survey.items[number];
    if item.is_exact() || entry.len == 0 {
        return Ok(false);
    }
    if segment.index.is_none() {
        return Ok(true);
    }
    let has_failed = |sectors: Range<usize>| {
        sectors.into_iter().any(|sector| solution.failed[segment.first_sector + sector])
    };
    if !has_failed(segment.shape.touched(entry.bytes())) {
        return Ok(false);
    }
    if has_failed(segment.shape.within(entry.bytes())) {
        return Ok(true);
    }
    // A sector that is shared with a lost neighbour may be right in this file's part.
    match Restored::open(survey, solution, number).and_then(|content| content.is_right()) {
        Err(error @ files::Error::Cancelled) => Err(error.into()),
        is_right => Ok(!is_right.unwrap_or(false)),
    }
}
