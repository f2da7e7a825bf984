//! What the file system says of a name.

use std::fs::File;
use std::io;
use std::path::Path;
use std::time::{Duration, SystemTime};

use cap_std::fs::Metadata;

use super::faults::{Call, before};

const BILLION: i128 = 1_000_000_000;

/// Seconds since 1970, which may be negative, and nanoseconds after that second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64, u32);

impl Time {
    /// The same moment.
    pub fn new(time: SystemTime) -> Self {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        Self(nanos.div_euclid(BILLION) as i64, nanos.rem_euclid(BILLION) as u32)
    }

    /// `nanos` is below 10^9.
    pub fn from_parts(seconds: i64, nanos: u32) -> Self {
        Self(seconds, nanos)
    }

    /// Whole seconds since 1970, rounded down.
    pub fn seconds(self) -> i64 {
        self.0
    }

    /// Nanoseconds after that second.
    pub fn subsec_nanos(self) -> u32 {
        self.1
    }

    /// Nanoseconds since 1970.
    pub fn nanos(self) -> i128 {
        i128::from(self.0) * BILLION + i128::from(self.1)
    }

    /// `None` if this system cannot hold the time.
    pub fn to_system(self) -> Option<SystemTime> {
        let epoch = SystemTime::UNIX_EPOCH;
        let seconds = Duration::from_secs(self.0.unsigned_abs());
        let whole =
            if self.0 < 0 { epoch.checked_sub(seconds) } else { epoch.checked_add(seconds) };
        whole?.checked_add(Duration::from_nanos(self.1.into()))
    }

    /// Whether this is `recorded`, cut to 100 ns, a microsecond or a second, as a copy may have it.
    pub fn stands_for(self, recorded: Self) -> bool {
        let is_cut = |unit: &u32| self.1 == recorded.1 / unit * unit;
        self.0 == recorded.0 && [1, 100, 1000, BILLION as u32].iter().any(is_cut)
    }
}

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A regular file.
    File,
    /// A folder.
    Folder,
    /// A symbolic link.
    Link,
    /// A device, a pipe or a socket.
    Special,
    /// It cannot be examined, or is a folder that cannot be listed.
    Unreadable,
}

/// What the file system says of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stat {
    /// What it is.
    pub kind: Kind,
    /// 0 for all but regular files.
    pub len: u64,
    /// The POSIX permission bits.
    pub mode: u32,
    /// The group that owns it.
    pub group: u32,
    /// The time of the last modification, which programs can set.
    pub time: Time,
    /// The time of the last change of any kind, which no program can set back.
    pub changed: Time,
    /// Its number of hard links.
    pub links: u64,
    /// The device and the inode.
    identity: (u64, u64),
}

impl Stat {
    /// A name of which nothing is known.
    pub const UNREADABLE: Self = Self {
        kind: Kind::Unreadable,
        len: 0,
        mode: 0,
        group: 0,
        time: Time(0, 0),
        changed: Time(0, 0),
        links: 1,
        identity: (0, 0),
    };

    pub(super) fn new(metadata: &Metadata) -> Self {
        let kind = match metadata.file_type() {
            kind if kind.is_file() => Kind::File,
            kind if kind.is_dir() => Kind::Folder,
            kind if kind.is_symlink() => Kind::Link,
            _ => Kind::Special,
        };
        let mut stat = Self {
            kind,
            len: if kind == Kind::File { metadata.len() } else { 0 },
            time: metadata.modified().map(|time| Time::new(time.into_std())).unwrap_or_default(),
            ..Self::UNREADABLE
        };
        #[cfg(unix)]
        {
            use cap_std::fs::MetadataExt;
            stat.mode = metadata.mode() & 0o7777;
            stat.group = metadata.gid();
            stat.changed = Time(metadata.ctime(), metadata.ctime_nsec() as u32);
            stat.links = metadata.nlink();
            stat.identity = (metadata.dev(), metadata.ino());
        }
        #[cfg(not(unix))]
        {
            let writable = if metadata.permissions().readonly() { 0 } else { 0o200 };
            stat.mode = if kind == Kind::Folder { 0o755 } else { 0o444 | writable };
        }
        stat
    }

    /// Of an open file.
    pub fn of(file: &File) -> io::Result<Self> {
        before(Call::Examine, Some(file))?;
        Metadata::from_file(file).map(|metadata| Self::new(&metadata))
    }

    /// Of what the user named, following symbolic links. `None` if nothing is there.
    pub fn following(path: &Path) -> io::Result<Option<Self>> {
        before(Call::Examine, None)?;
        unless_absent(path.metadata().map(|it| Self::new(&Metadata::from_just_metadata(it))))
    }

    /// Whether both are names of one file. Only Unix tells.
    pub fn is_same_file(&self, other: &Self) -> bool {
        self.identity().is_some() && self.identity == other.identity
    }

    /// The device and the inode, where the system tells them.
    pub fn identity(&self) -> Option<(u64, u64)> {
        Some(self.identity).filter(|&identity| identity != (0, 0))
    }

    /// Equal, but for what replacing or moving a file's other hard links changes.
    pub fn is_unedited(&self, before: &Self) -> bool {
        let changed = if before.links > 1 { before.changed } else { self.changed };
        Self { changed, links: before.links, ..*self } == *before
    }
}

/// Turns "there is no such name" into `None`.
pub(super) fn unless_absent<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
