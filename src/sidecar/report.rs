//! What a check or a repair found, and did.

use std::path::{Path, PathBuf};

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
    /// Its content changed and its modification time did not.
    Damaged,
    /// Both changed, or something of another kind has its name.
    Modified,
    /// It is gone.
    Missing,
    /// It is gone, and a new file has its content.
    Renamed,
    /// The sidecar does not know it.
    New,
}

/// One file, or one folder that is not intact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileReport {
    pub(super) path: PathBuf,
    pub(super) state: State,
    pub(super) is_folder: bool,
    pub(super) is_lost: bool,
    pub(super) is_restored: bool,
    pub(super) found_at: Option<PathBuf>,
    pub(super) kept_as: Option<PathBuf>,
}

impl FileReport {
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

    /// Whether it was not intact, and the repair wrote the protected version.
    pub fn is_restored(&self) -> bool {
        self.is_restored
    }

    /// Where a renamed file was found.
    pub fn found_at(&self) -> Option<&Path> {
        self.found_at.as_deref()
    }

    /// Where the modified version went when the file was rolled back.
    pub fn kept_as(&self) -> Option<&Path> {
        self.kept_as.as_deref()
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
    /// It is a folder that cannot be listed.
    Unreadable,
}

/// Something in a folder that is not protected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub(super) path: PathBuf,
    pub(super) reason: SkipReason,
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
    pub(super) files: Vec<FileReport>,
    pub(super) skipped: Vec<Skipped>,
    pub(super) sidecar_is_damaged: bool,
    pub(super) sidecar_is_restored: bool,
    /// The result went elsewhere, so the state of the original sidecar is no longer of concern.
    pub(super) is_copy: bool,
    pub(super) damaged_sectors: u64,
    pub(super) corrected: u64,
    pub(super) unreadable: u64,
    pub(super) spare: Option<usize>,
}

impl Report {
    /// The state of the whole set, or of its copy, after the work is done.
    pub fn verdict(&self) -> Verdict {
        let mut changed =
            self.files.iter().filter(|f| !matches!(f.state, State::Intact | State::New)).peekable();
        let sidecar_is_left = self.sidecar_is_damaged && !self.sidecar_is_restored && !self.is_copy;
        if self.files.iter().any(FileReport::is_lost) {
            Verdict::Lost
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
}
