//! What an undo must know of the files: what a repair works from, and what more it could make up for.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use crate::files::undo::{Allowance, Inputs, Loss};
use crate::files::{Content, Error, Stored, Tree};
use crate::par2::read::{Packets, RecoverySlice};
use crate::par2::verify::Survey;

/// What a repair works from. `base` and `home` are the trees of its journal.
pub fn inputs(
    survey: &Survey,
    packets: &Packets,
    [base, home]: [&Tree; 2],
) -> Result<Inputs, Error> {
    let mut inputs = Inputs::new(u128::from_le_bytes(packets.id));
    let mut cursor = base.cursor();
    let mut content = |path| Stored::open(&mut cursor, path)?.digest();
    for (number, entry) in survey.slices.layout.entries.iter().enumerate() {
        if !survey.is_at_home(number) {
            let file = survey.presence[number].source();
            inputs.set(0, &entry.path, file.map(|_| content(&entry.path)).transpose()?);
        }
    }
    let own = survey.own_sources();
    let spots = survey.slices.origins.iter().filter_map(|origin| origin.spot());
    let strangers = BTreeSet::from_iter(spots.map(|it| it.source).filter(|it| !own.contains(it)));
    for part in strangers.into_iter().flat_map(|source| survey.slices.sources.parts(source)) {
        inputs.set(0, &part.path, Some(content(&part.path)?));
    }
    // A set does not say which volumes it had, so even the intact ones are listed.
    let tree = usize::from(home.root() != base.root());
    for member in &packets.members {
        inputs.set(tree, member.name().as_ref(), Some(member.open()?.digest()?));
    }
    Ok(inputs)
}

/// Grants losses while the erased slices are no more than the intact recovery slices with consecutive
/// exponents, which always determine them.
pub struct SliceAllowance<'a> {
    survey: &'a Survey<'a>,
    /// The entries that are intact, by their paths.
    intact: HashMap<&'a Path, usize>,
    /// The names of the set's own files.
    members: HashSet<&'a Path>,
    erased: HashSet<usize>,
    most_erased: usize,
}

impl<'a> SliceAllowance<'a> {
    pub fn new(survey: &'a Survey<'a>, packets: &'a Packets, recovery: &[RecoverySlice]) -> Self {
        let slices = &survey.slices;
        let mut intact = HashMap::new();
        let mut erased = HashSet::new();
        for (number, entry) in slices.layout.entries.iter().enumerate() {
            if survey.is_at_home(number) {
                intact.insert(&*entry.path, number);
            } else if survey.whole_source(number).is_none() {
                // A slice that was found in another file may go with that.
                let own = survey.presence[number].source();
                let is_in_own_file = |slice: usize| {
                    slices.is_confirmed[slice]
                        && slices.origins[slice].spot().is_some_and(|it| Some(it.source) == own)
                };
                erased.extend(entry.slices.clone().filter(|&slice| !is_in_own_file(slice)));
            }
        }
        let exponents = recovery.iter().filter(|it| it.is_intact).map(|it| it.exponent);
        let exponents = Vec::from_iter(exponents);
        let most_erased = exponents.chunk_by(|a, b| a + 1 == *b).map(<[_]>::len).max().unwrap_or(0);
        let members = packets.members.iter().map(|member| member.name().as_ref()).collect();
        Self { survey, intact, members, erased, most_erased }
    }
}

impl Allowance for SliceAllowance<'_> {
    fn grant(&mut self, loss: &Loss) -> bool {
        if loss.tree > 0 || self.members.contains(loss.path) {
            // The undo puts damage back into the set, so nothing is sure.
            self.intact.clear();
        }
        let Some(&number) = self.intact.get(loss.path) else { return false };
        let layout = self.survey.slices.layout;
        let entry = &layout.entries[number];
        let slice_at = |offset: u64| entry.slices.start + (offset / layout.slice_len) as usize;
        let touched = loss.ranges.iter().flat_map(|it| slice_at(it.start)..=slice_at(it.end - 1));
        let units = touched.filter(|it| entry.slices.contains(it)).map(|it| layout.unit(it).slices);
        let units = HashSet::<_>::from_iter(units);
        let more =
            Vec::from_iter(units.into_iter().flatten().filter(|it| !self.erased.contains(it)));
        let is_granted = self.erased.len() + more.len() <= self.most_erased;
        if is_granted {
            self.erased.extend(more);
        }
        is_granted
    }
}
