//! The names of protected files. A set stores bytes, in an encoding that it does not name.

use std::path::{Path, PathBuf};

use encoding_rs::*;

use super::without_fill;
use crate::files::{LONGEST_PATH, is_working_name, plain_name};

/// What programs on Windows wrote names in. The first serves for a file that is not there.
static CODE_PAGES: [&Encoding; 15] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    IBM866,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];

/// A relative path as a set stores it.
pub fn stored_name(path: &Path) -> Vec<u8> {
    Vec::from_iter(path.iter().map(|part| part.as_encoded_bytes())).join(&b'/')
}

/// The paths that a stored name may stand for, of which there is at least one, the likeliest first.
/// `unicode` is the body of its optional packet, in UTF-16. Each path leads down from the base folder.
pub fn spellings(name: &[u8], unicode: Option<&[u8]>) -> Vec<PathBuf> {
    let name = &name[..name.len().min(LONGEST_PATH)];
    let mut texts = Vec::new();
    if let Some(unicode) = unicode.filter(|unicode| unicode.len() <= 2 * LONGEST_PATH) {
        let text = UTF_16LE.decode(unicode).0;
        texts.push(without_fill(text.as_bytes()).to_vec());
    }
    if str::from_utf8(name).is_err() {
        let decoded = |page: &&'static Encoding| {
            page.decode_without_bom_handling_and_without_replacement(name)
        };
        texts.extend(CODE_PAGES.iter().filter_map(decoded).map(|text| text.as_bytes().to_vec()));
    }
    texts.push(name.to_vec());
    let mut paths = Vec::from_iter(texts.iter().map(|text| safe_path(text, b"/\\")));
    paths.push(literal_path(name));
    paths.dedup();
    paths
}

/// The path that has just the stored bytes. On Unix a backslash may be a part of a name.
pub fn literal_path(name: &[u8]) -> PathBuf {
    safe_path(&name[..name.len().min(LONGEST_PATH)], b"/")
}

/// Percent-encodes whatever would not be one step down, as par2cmdline does.
fn safe_path(name: &[u8], separators: &[u8]) -> PathBuf {
    let is_separator = |byte: &u8| separators.contains(byte);
    let root = name.iter().take_while(|byte| is_separator(byte)).count();
    let name = [&b"%2F".repeat(root)[..], &name[root..]].concat();
    let parts = name.split(is_separator).filter(|part| !matches!(*part, b"" | b"."));
    let path = PathBuf::from_iter(parts.map(|part| match plain_name(part) {
        Some(plain) if !is_working_name(plain) => plain.to_owned(),
        _ => part.iter().map(|&byte| escaped(byte)).collect::<String>().into(),
    }));
    if path.as_os_str().is_empty() { "%2E".into() } else { path }
}

fn escaped(byte: u8) -> String {
    if byte.is_ascii_alphanumeric() { char::from(byte).into() } else { format!("%{byte:02X}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_leads_down() {
        let cases: [(&[u8], &str); 8] = [
            (b"a/b", "a/b"),
            (b"dir\\sub\\f", "dir/sub/f"),
            (b"/etc/passwd", "%2Fetc/passwd"),
            (b"a/../../b", "a/%2E%2E/%2E%2E/b"),
            (b"./a//b/", "a/b"),
            (b"a\0b", "a%00b"),
            (b"", "%2E"),
            (b"fr\xe8nch", "frènch"),
        ];
        for (name, path) in cases {
            assert_eq!(spellings(name, None)[0], Path::new(path));
        }
        assert!(spellings(b"\x83\x5c.txt", None).contains(&"ソ.txt".into()));
        assert_eq!(spellings(b"?", Some(b"\xe9\0\0\0")), ["é", "?"].map(PathBuf::from));
    }
}
