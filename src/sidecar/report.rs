//! What a check or a repair found, and did.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::undo::{Record, Recorded};

/// The state of the whole set, after the work is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Every protected file and the sidecar are as they were written. New files do not count.
    Intact,
    /// They were not, and now are.
    Repaired,
    /// Damage or changes remain that a repair can undo.
    Repairable,
    /// The protected version of some file cannot be recovered.
    Lost,
}

/// How a file was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// Its content is as protected.
    Intact,
    /// Its content changed, and its modification time shows no edit.
    Damaged,
    /// It was edited, or something of another kind has its name.
    Modified,
    /// It is gone.
    Missing,
    /// It is gone, and a new file has its content.
    Renamed,
    /// The sidecar does not know it.
    New,
    /// It cannot be opened or examined, so it counts as erased.
    Unreadable,
    /// It matches a pattern that an update was given, and is no longer protected.
    Excluded,
}

/// One file, or one folder that is not intact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileReport {
    pub(crate) path: PathBuf,
    pub(crate) state: State,
    pub(crate) is_folder: bool,
    pub(crate) is_lost: bool,
    pub(crate) is_emptied: bool,
    pub(crate) is_restored: bool,
    pub(crate) found_at: Option<PathBuf>,
    pub(crate) kept_as: Option<PathBuf>,
    /// The caller did not ask for it to be restored.
    pub(crate) is_left_out: bool,
    /// Restoring it met the error.
    pub(crate) has_failed: bool,
    pub(crate) error: Option<String>,
    pub(crate) other_links: u64,
    pub(crate) lost_ranges: Vec<Range<u64>>,
}

impl FileReport {
    pub(crate) fn new(path: &Path, state: State) -> Self {
        Self {
            path: path.into(),
            state,
            is_folder: false,
            is_lost: false,
            is_emptied: false,
            is_restored: false,
            found_at: None,
            kept_as: None,
            is_left_out: false,
            has_failed: false,
            error: None,
            other_links: 0,
            lost_ranges: Vec::new(),
        }
    }

    /// The path within the protected folder, which itself is `.`; or a single file's name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How it was found, before any repair.
    pub fn state(&self) -> State {
        self.state
    }

    /// Whether a folder was protected under this path.
    pub fn is_folder(&self) -> bool {
        self.is_folder
    }

    /// Whether the protected version cannot be recovered.
    pub fn is_lost(&self) -> bool {
        self.is_lost
    }

    /// Whether an update found it cut to no bytes, as a failed save leaves a file.
    pub fn is_emptied(&self) -> bool {
        self.is_emptied
    }

    /// Whether it was not intact, and the repair wrote the protected version.
    pub fn is_restored(&self) -> bool {
        self.is_restored
    }

    /// Where a renamed file was found. For a missing or damaged one, where a damaged copy was.
    pub fn found_at(&self) -> Option<&Path> {
        self.found_at.as_deref()
    }

    /// Where the modified version went when the file was rolled back.
    pub fn kept_as(&self) -> Option<&Path> {
        self.kept_as.as_deref()
    }

    /// Whether the options of the repair left it out.
    pub fn is_left_out(&self) -> bool {
        self.is_left_out
    }

    /// Whether an [`error`](Self::error) kept it from being restored.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Why it could not be read or restored.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// How many other hard links still lead to the damaged bytes, after the file was replaced.
    pub fn other_links(&self) -> u64 {
        self.other_links
    }

    /// The bytes of a salvaged copy that may be wrong, in rising order. All others are right.
    pub fn lost_ranges(&self) -> &[Range<u64>] {
        &self.lost_ranges
    }
}

/// Why something in a folder is not protected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkipReason {
    /// It is a symbolic link.
    Link,
    /// It is a device, a pipe or a socket.
    Special,
    /// It cannot be examined, opened or listed.
    Unreadable,
}

/// Something in a folder that is not protected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub(crate) path: PathBuf,
    pub(crate) reason: SkipReason,
}

impl Skipped {
    /// The path within the protected folder.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Why it was skipped.
    pub fn reason(&self) -> SkipReason {
        self.reason
    }
}

/// What a check or a repair found, and did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(crate) files: Vec<FileReport>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) sidecar_is_damaged: bool,
    pub(crate) sidecar_is_restored: bool,
    /// The result went elsewhere, so the state of the original sidecar is no longer of concern.
    pub(crate) is_copy: bool,
    pub(crate) damaged_sectors: u64,
    pub(crate) corrected: u64,
    pub(crate) unreadable: u64,
    pub(crate) spare: Option<usize>,
    pub(crate) parity: usize,
    pub(crate) has_wrong_parity: bool,
    pub(crate) sidecar_error: Option<String>,
    pub(crate) sidecar_kept_as: Option<PathBuf>,
    pub(crate) recorded: Option<Recorded>,
    pub(crate) records: Vec<Record>,
}

impl Report {
    /// A report of nothing.
    pub(crate) fn empty() -> Self {
        Self {
            files: Vec::new(),
            skipped: Vec::new(),
            sidecar_is_damaged: false,
            sidecar_is_restored: false,
            is_copy: false,
            damaged_sectors: 0,
            corrected: 0,
            unreadable: 0,
            spare: None,
            parity: 0,
            has_wrong_parity: false,
            sidecar_error: None,
            sidecar_kept_as: None,
            recorded: None,
            records: Vec::new(),
        }
    }

    /// The state of the whole set, or of its copy, after the work is done.
    pub fn verdict(&self) -> Verdict {
        let concerned = || self.files.iter().filter(|file| !(self.is_copy && file.is_left_out));
        let mut changed =
            concerned().filter(|f| !matches!(f.state, State::Intact | State::New)).peekable();
        let sidecar_is_left = self.sidecar_is_damaged && !self.sidecar_is_restored && !self.is_copy;
        if self.files.iter().any(|file| file.is_lost && !file.is_left_out) {
            Verdict::Lost
        } else if self.has_failures() {
            Verdict::Repairable
        } else if changed.peek().is_none() && !self.sidecar_is_damaged {
            Verdict::Intact
        } else if sidecar_is_left || changed.any(|file| !file.is_restored) {
            Verdict::Repairable
        } else {
            Verdict::Repaired
        }
    }

    /// The protected files in the sidecar's order, and then the new ones.
    pub fn files(&self) -> &[FileReport] {
        &self.files
    }

    /// What the folder holds that a sidecar cannot protect.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// Whether the sidecar was found to differ from what was written.
    pub fn sidecar_is_damaged(&self) -> bool {
        self.sidecar_is_damaged
    }

    /// Whether the repair wrote the sidecar again.
    pub fn sidecar_is_restored(&self) -> bool {
        self.sidecar_is_restored
    }

    /// Sectors of data and parity that were wrong or missing. Those that only moved do not count.
    pub fn damaged_sectors(&self) -> u64 {
        self.damaged_sectors
    }

    /// Wrong symbols that decoding corrected in the sectors that were present.
    pub fn corrected_symbols(&self) -> u64 {
        self.corrected
    }

    /// Bytes that the disk failed to deliver, or that the bad map names.
    pub fn unreadable_bytes(&self) -> u64 {
        self.unreadable
    }

    /// The parity symbols that the worst codeword had to spare; `None` if one had too few.
    pub fn spare(&self) -> Option<usize> {
        self.spare
    }

    /// All the parity symbols of that codeword.
    pub fn parity(&self) -> usize {
        self.parity
    }

    /// Whether some parity has its checksum and yet does not belong to the data: it was wrong when
    /// it was written.
    pub fn has_wrong_parity(&self) -> bool {
        self.has_wrong_parity
    }

    /// Whether an error kept some file, or the sidecar, from being restored.
    pub fn has_failures(&self) -> bool {
        self.sidecar_error.is_some() || self.files.iter().any(FileReport::has_failed)
    }

    /// Why the sidecar could not be written again.
    pub fn sidecar_error(&self) -> Option<&str> {
        self.sidecar_error.as_deref()
    }

    /// Where the sidecar's file was kept as it was, since it held much besides the sidecar.
    pub fn sidecar_kept_as(&self) -> Option<&Path> {
        self.sidecar_kept_as.as_deref()
    }

    /// The undo record that this repair wrote.
    pub fn recorded(&self) -> Option<&Recorded> {
        self.recorded.as_ref()
    }

    /// All the undo records that there are, the oldest first.
    pub fn undo_records(&self) -> &[Record] {
        &self.records
    }
}
