//! Logs, tables and plots: what a command writes beside its main output.

use std::path::{Path, PathBuf};

use super::outcome::Failure;
use super::show;
use super::staging::folder_of;

/// Refuses to let one of these files replace another. Each comes with its role, for the message.
pub fn refuse_clashes(files: &[(&str, Option<&Path>)]) -> Result<(), Failure> {
    let mut seen = std::collections::HashMap::new();
    for (role, path) in files.iter().filter_map(|&(role, path)| Some((role, path?))) {
        if let Some(other) = seen.insert(resolved(path), role).filter(|&other| other != role) {
            let path = show::path(path);
            return Err(Failure::new(format!(
                "{other} and {role} cannot share {path}; give each a file of its own"
            )));
        }
    }
    Ok(())
}

/// One spelling for each place, whether or not a file is there yet.
fn resolved(path: &Path) -> PathBuf {
    if ["-", "/dev/stdout", "/dev/fd/1"].iter().any(|stdout| path == Path::new(stdout)) {
        return "-".into();
    }
    let in_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
