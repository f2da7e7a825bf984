//! Patterns that pick files, in the syntax of gitignore.

use std::path::Path;

use gix_glob::Pattern;
use gix_glob::pattern::Case;
use gix_glob::wildmatch::Mode;

use super::Error;
use crate::files::LONGEST_PATH;

/// A list of patterns. The last that matches decides, and one that starts with `!` says no.
#[derive(Default)]
pub(crate) struct Patterns(Vec<Pattern>);

impl Patterns {
    pub fn new(patterns: &[Vec<u8>]) -> Result<Self, Error> {
        let parse = |text: &Vec<u8>| {
            // A shell completes names with this in front, and it means the top of the folder.
            let rooted = text.strip_prefix(b".").filter(|rest| rest.starts_with(b"/"));
            let pattern = Pattern::from_bytes(rooted.unwrap_or(text));
            let pattern = pattern.filter(|_| text.len() <= LONGEST_PATH);
            pattern.ok_or_else(|| Error::Pattern(String::from_utf8_lossy(text).into()))
        };
        patterns.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    /// Whether they pick the file at this path within the folder, by its own path.
    pub fn pick_file(&self, path: &Path) -> bool {
        self.pick(path, Some(false))
    }

    /// The same for a folder.
    pub fn pick_folder(&self, path: &Path) -> bool {
        self.pick(path, Some(true))
    }

    /// Whether they pick a folder that the path lies in.
    pub fn pick_folder_above(&self, path: &Path) -> bool {
        path.ancestors().skip(1).any(|folder| self.pick_folder(folder))
    }

    fn pick(&self, path: &Path, is_folder: Option<bool>) -> bool {
        let Some(name) = path.file_name().filter(|_| !self.0.is_empty()) else { return false };
        let text = path.iter().map(|name| name.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/');
        let name_at = Some(text.len() - name.len()).filter(|&at| at > 0);
        let mode = Mode::NO_MATCH_SLASH_LITERAL;
        let matches = |pattern: &&Pattern| {
            pattern.matches_repo_relative_path(
                text[..].into(),
                name_at,
                is_folder,
                Case::Sensitive,
                mode,
            )
        };
        self.0.iter().rfind(matches).is_some_and(|pattern| !pattern.is_negative())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_read_as_in_gitignore() {
        let texts = ["*.tmp", "!keep.tmp", "/top", "./also", "cache/", "a/**/z"].map(Vec::from);
        let patterns = Patterns::new(&texts).unwrap();
        for path in ["x.tmp", "a/x.tmp", "top", "also", "a/z", "a/b/c/z"] {
            assert!(patterns.pick_file(path.as_ref()), "{path}");
        }
        for path in ["", "a/keep.tmp", "a/top", "cache", "b/a/z"] {
            assert!(!patterns.pick_file(path.as_ref()), "{path}");
        }
        assert!(patterns.pick_folder_above("a/cache/b/c".as_ref()));
        assert!(Patterns::new(&[Vec::new()]).is_err());
    }
}
