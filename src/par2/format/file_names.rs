//! The names of a set's own files: `NAME.par2`, and volumes `NAME.volFIRST+COUNT.par2`.

use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::path::Path;

use crate::code::par2::PERIOD;

/// Whether the name ends in `.par2`, in any case.
pub fn has_ending(name: &OsStr) -> bool {
    Path::new(name).extension().is_some_and(|ending| ending.eq_ignore_ascii_case("par2"))
}

/// What the names of one set's files share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetName(OsString);

impl SetName {
    /// Of the set that has a file with this name.
    pub fn of(name: &OsStr) -> Self {
        let mut stem = Path::new(name);
        for has_part in [has_ending(name), volume_part(name).is_some()] {
            stem = stem.file_stem().filter(|_| has_part).map_or(stem, Path::new);
        }
        Self(stem.into())
    }

    /// Whether a file of this name is taken for a volume.
    pub fn is_of_volume(name: &OsStr) -> bool {
        volume_part(name).is_some()
    }

    /// The same with more after it.
    pub fn with(&self, suffix: &str) -> Self {
        Self(self.joined(suffix))
    }

    /// The 2 of `NAME-2`.
    pub fn last_number(&self) -> Option<u64> {
        self.0.to_string_lossy().rsplit_once('-')?.1.parse().ok()
    }

    fn joined(&self, suffix: &str) -> OsString {
        let mut name = self.0.clone();
        name.push(suffix);
        name
    }

    /// The file that has no recovery slices.
    pub fn index(&self) -> OsString {
        self.joined(".par2")
    }

    /// The volumes for `count` recovery slices, with their exponents: 1, 2, 4 ... and the rest.
    pub fn volumes(&self, count: usize) -> Vec<(OsString, Range<usize>)> {
        let starts = (0..).map(|power| (1 << power) - 1).take_while(|&start| start < count);
        let ranges = Vec::from_iter(starts.map(|start| start..count.min(2 * start + 1)));
        let first_digits = count.to_string().len();
        let count_digits = ranges.iter().map(Range::len).max().unwrap_or(0).to_string().len();
        let name = |range: &Range<usize>| {
            self.joined(&format!(
                ".vol{:0first_digits$}+{:0count_digits$}.par2",
                range.start,
                range.len()
            ))
        };
        ranges.into_iter().map(|range| (name(&range), range)).collect()
    }

    /// Whether this is the name of its index or of one of its volumes.
    pub fn owns(&self, name: &OsStr) -> bool {
        has_ending(name) && Self::of(name) == *self
    }

    /// The name that one of its files would have in `other`.
    pub fn move_to(&self, name: &OsStr, other: &Self) -> OsString {
        other.joined(&String::from_utf8_lossy(&name.as_encoded_bytes()[self.0.len()..]))
    }

    /// The exponents that a volume's name promises. Only `FIRST+COUNT` says that beyond doubt.
    pub fn exponents(name: &OsStr) -> Option<Range<usize>> {
        let (first, count) = volume_part(name)?.split_once('+')?;
        let first = first.parse::<usize>().ok()?;
        Some(first..first.checked_add(count.parse().ok()?)?).filter(|range| range.end <= PERIOD)
    }
}

/// `7+08`, of `NAME.vol7+08.par2`.
fn volume_part(name: &OsStr) -> Option<&str> {
    let stem = Path::new(name).file_stem().filter(|_| has_ending(name))?;
    let (word, numbers) = Path::new(stem).extension()?.to_str()?.split_at_checked(3)?;
    let (first, second) = numbers.split_once(['+', '-'])?;
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    (word.eq_ignore_ascii_case("vol") && is_number(first) && is_number(second)).then_some(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volumes_are_named_as_other_programs_name_them() {
        let set = SetName::of("a.rar.VOL03-07.PAR2".as_ref());
        assert_eq!(set.index(), "a.rar.par2");
        let volumes = set.volumes(100);
        assert_eq!(volumes[0], ("a.rar.vol000+01.par2".into(), 0..1));
        assert_eq!(volumes[6..], [("a.rar.vol063+37.par2".into(), 63..100)]);
        assert_eq!(SetName::exponents(&volumes[6].0), Some(63..100));
        assert!(set.owns(&volumes[3].0) && !set.owns("a.rar.other.par2".as_ref()));
    }
}
