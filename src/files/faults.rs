//! Failures on demand, for tests. A release build has none of this.
//!
//! Every call of the file layer passes [`before`], which numbers the calls of a process from 0.
//!
//! | Variable | Effect |
//! |---|---|
//! | `ZECH_FAULT=once:N` | Call N fails with EIO |
//! | `ZECH_FAULT=always:N` | Call N and all later ones fail with EIO |
//! | `ZECH_FAULT=full:N` | From call N on, every call that needs space fails with ENOSPC |
//! | `ZECH_FAULT=kill:N` | The process ends at call N with exit code 137, and cleans nothing up |
//! | `ZECH_TRACE=FILE` | Adds a line to FILE for each call: its kind, and the inode that it acts on |

use std::fs::File;
use std::io;

/// The kinds of call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Call {
    Open,
    /// Asks for metadata, or lists a folder.
    Examine,
    Read,
    /// Changes a file's bytes or length.
    Write,
    /// Changes an owner, a mode, a time or an extended attribute.
    SetAttribute,
    Sync,
    /// Adds a name to a folder.
    Create,
    /// Moves a name into a folder.
    Rename,
    /// Takes a name out of a folder.
    Remove,
}

/// Counts a call, and fails it if that is the plan. `subject` is the file that it acts on, or the
/// folder whose names it changes.
#[inline]
pub(super) fn before(call: Call, subject: Option<&File>) -> io::Result<()> {
    #[cfg(all(debug_assertions, unix))]
    return planned::before(call, subject);
    #[cfg(not(all(debug_assertions, unix)))]
    {
        let _ = (call, subject);
        Ok(())
    }
}

#[cfg(all(debug_assertions, unix))]
mod planned {
    use std::fs::File;
    use std::io::{self, Write};
    use std::os::unix::fs::MetadataExt;
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::Call;

    const EIO: i32 = 5;
    const ENOSPC: i32 = 28;

    static CALLS: AtomicU64 = AtomicU64::new(0);

    static PLAN: LazyLock<Option<(String, u64)>> = LazyLock::new(|| {
        let plan = std::env::var("ZECH_FAULT").ok()?;
        let (mode, number) = plan.split_once(':')?;
        Some((mode.into(), number.parse().ok()?))
    });

    static TRACE: LazyLock<Option<File>> = LazyLock::new(|| {
        File::options().append(true).create(true).open(std::env::var_os("ZECH_TRACE")?).ok()
    });

    pub fn before(call: Call, subject: Option<&File>) -> io::Result<()> {
        let number = CALLS.fetch_add(1, Ordering::Relaxed);
        if let Some((mode, first)) = &*PLAN
            && number >= *first
        {
            match mode.as_str() {
                "once" if number == *first => return Err(io::Error::from_raw_os_error(EIO)),
                "always" => return Err(io::Error::from_raw_os_error(EIO)),
                "full" if matches!(call, Call::Write | Call::Create) => {
                    return Err(io::Error::from_raw_os_error(ENOSPC));
                }
                "kill" => std::process::exit(137),
                _ => {}
            }
        }
        if let Some(mut trace) = TRACE.as_ref() {
            let inode = subject.and_then(|file| file.metadata().ok()).map_or(0, |it| it.ino());
            trace.write_all(format!("{call:?} {inode}\n").as_bytes())?;
        }
        Ok(())
    }
}
