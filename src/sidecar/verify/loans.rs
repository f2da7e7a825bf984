//! Looks in new files for the sectors that the protected files lack: a photo that was tagged and
//! renamed still has nearly all of them. After an update has taken that photo in, its old sectors are
//! debts, and it lends those.

use std::collections::BTreeMap;
use std::ops::Range;

use super::search::Search;
use super::shifts::Blanks;
use super::source::{Lender, Loan, Place, Source};
use super::survey::Survey;
use crate::files;
use crate::sidecar::format::Segment;
use crate::sidecar::{Error, Pass, State};

impl Survey<'_> {
    /// Searches for the sectors that have `failed`. Returns false if none was found.
    pub(super) fn borrow_sectors(&mut self, failed: &[bool]) -> Result<bool, Error> {
        let sidecar = self.sidecar;
        let owes =
            |segment: &Segment| segment.has_debts() && failed[segment.sectors()].contains(&true);
        let first_debtor = sidecar.segments.iter().position(owes).unwrap_or(usize::MAX);
        let taken_in =
            sidecar.manifest.entries.iter().zip(&self.items).filter_map(|(entry, item)| {
                item.source
                    .clone()
                    .filter(|_| entry.segment > first_debtor && item.state == State::Intact)
            });
        let new = self.new.iter().map(|it| Source::new(Place::Within(it.path.clone()), it.stat));
        self.lenders = new.chain(taken_in).collect();
        let mut found: BTreeMap<usize, Vec<Loan>> = BTreeMap::new();
        for (segment, debts) in sidecar.segments.iter().zip(&mut self.found_debts) {
            let shape = &segment.shape;
            let failed = &failed[segment.sectors()];
            if !failed.contains(&true) {
                continue;
            }
            let checks = &segment.checks()[..shape.data().data_rows];
            let blanks = Blanks::new(shape.sector_len);
            let mut lend = |sector: usize, lender: &dyn Fn(u64) -> Lender| {
                let bytes = shape.start(sector)..shape.start(sector + 1);
                if segment.owes(sector) {
                    debts.push(Loan { bytes: bytes.clone(), lender: lender(bytes.start) });
                }
                for (number, piece) in segment.files.pieces(bytes.clone()) {
                    let start = sidecar.manifest.entries[number].start;
                    // Where the sector starts, as the file counts.
                    let lender = lender(bytes.start.wrapping_sub(start));
                    let loan = Loan { bytes: piece.start - start..piece.end - start, lender };
                    found.entry(number).or_default().push(loan);
                }
            };
            let is_lacking = |sector: usize| failed[sector] || segment.owes(sector);
            for sector in (0..checks.len()).filter(|&sector| is_lacking(sector)) {
                if let Some(byte) = blanks.fill_of(checks[sector]) {
                    lend(sector, &|_| Lender::Blank(byte));
                }
            }

            let is_wanted =
                |sector: usize| is_lacking(sector) && blanks.fill_of(checks[sector]).is_none();
            let mut search = Search::new(checks, shape.sector_len, is_wanted);
            let total = self.lenders.iter().map(|lender| lender.stat.len).sum();
            let meter = sidecar.options.resources.watcher.start(Pass::Searching, total);
            let mut cursor = self.tree.cursor();
            for (number, lender) in self.lenders.iter().enumerate() {
                let found = |sector, at: u64| {
                    lend(sector, &|home| Lender::File {
                        number,
                        shift: at.wrapping_sub(home) as i64,
                    });
                };
                let searched = lender
                    .open(&mut cursor)
                    .and_then(|file| search.run(&file, &meter, |_| None, found));
                // A new file that cannot be read just lends nothing.
                if let Err(error @ files::Error::Cancelled) = searched {
                    return Err(error.into());
                }
            }
            *debts = joined(std::mem::take(debts));
        }

        found.retain(|&number, _| !self.items[number].is_exact());
        let has_found = !found.is_empty() || self.found_debts.iter().any(|it| !it.is_empty());
        for (number, mut loans) in found {
            let item = &mut self.items[number];
            loans.append(&mut item.loans);
            item.loans = joined(loans);
            if item.source.is_none() {
                fill_gaps(&mut item.loans, sidecar.manifest.entries[number].len);
            }
        }
        Ok(has_found)
    }
}

/// Sorts loans, drops what overlaps, and joins neighbours with one lender.
pub(super) fn joined(mut loans: Vec<Loan>) -> Vec<Loan> {
    loans.sort_by_key(|loan| loan.bytes.start);
    let mut all: Vec<Loan> = Vec::new();
    for Loan { bytes: Range { start, end }, lender } in loans {
        match all.last_mut() {
            Some(last) if last.bytes.end >= end => {}
            Some(last) if last.bytes.end >= start && last.lender == lender => last.bytes.end = end,
            last => {
                let start = last.map_or(start, |last| last.bytes.end.max(start));
                all.push(Loan { bytes: start..end, lender });
            }
        }
    }
    all
}

/// With nothing else to go on, the bytes next to a loan from a file probably lie next to it there.
fn fill_gaps(loans: &mut [Loan], len: u64) {
    for number in 0..loans.len() {
        if matches!(loans[number].lender, Lender::File { .. }) {
            let start = number.checked_sub(1).map_or(0, |before| loans[before].bytes.end);
            loans[number].bytes = start..loans.get(number + 1).map_or(len, |next| next.bytes.start);
        }
    }
}
