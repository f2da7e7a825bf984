//! Names and numbers as people read them.

use std::fmt::Write;
use std::path::Path;

/// A file name in quotes, with anything that a terminal would act on written as an escape.
pub fn path(path: &Path) -> String {
    let mut shown = String::from("'");
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_unsafe(character) {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(shown, "\\x{byte:02x}");
        }
    }
    shown + "'"
}

/// A path as one word of a command that can be pasted into a shell.
pub fn argument(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let lead = if bytes.starts_with(b"-") { "./" } else { "" };
    if let Some(text) = path.to_str().filter(|text| !text.contains(is_unsafe)) {
        return format!("'{lead}{}'", text.replace('\'', r"'\''"));
    }
    // Only this kind of quotes has escapes. Three octal digits cannot run on into what follows.
    let escaped = bytes.iter().map(|&byte| match byte {
        b' '..=b'~' if !b"'\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("$'{lead}{}'", String::from_iter(escaped))
}

/// The same for the pattern of `--only` that matches just this path of a protected folder.
pub fn pattern(within: &Path) -> String {
    let mut pattern = String::from("/");
    for character in within.to_string_lossy().chars() {
        pattern.extend(matches!(character, '*' | '?' | '[' | '\\').then_some('\\'));
        pattern.push(character);
    }
    argument(pattern.as_ref())
}

/// Whether a terminal would act on the character, or reorder the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A size, rounded down so that a promise is never overstated: `4.99 MiB`.
pub fn size(bytes: u64) -> String {
    let power = bytes.max(1).ilog2() / 10;
    if power == 0 {
        return count(bytes, "byte");
    }
    let hundredths = (u128::from(bytes) * 100) >> (10 * power);
    let unit = ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power as usize - 1];
    format!("{} {unit}", hundredths as f64 / 100.0)
}

/// A number of things: `1 frame`, `12,345 frames`.
pub fn count(number: u64, thing: &str) -> String {
    format!("{} {thing}{}", indicatif::HumanCount(number), if number == 1 { "" } else { "s" })
}

/// A size, and its number of bytes where that was rounded.
pub fn exact_size(len: u64) -> String {
    if len < 1024 { size(len) } else { format!("{} ({})", size(len), count(len, "byte")) }
}

/// A clause on the shortened code (n, k), if it differs from the full one.
pub fn shortening(code: (usize, usize), short @ (n, k): (usize, usize)) -> String {
    if short == code { String::new() } else { format!(", shortened to RS({n},{k})") }
}

/// Sets `key` to a path. One that is not UTF-8 is also given exactly, under `key_hex`.
pub fn put_path(object: &mut serde_json::Value, key: &str, path: &Path) {
    object[key] = path.to_string_lossy().into();
    if path.to_str().is_none() {
        let bytes = path.as_os_str().as_encoded_bytes().iter();
        object[format!("{key}_hex")] = bytes.map(|b| format!("{b:02x}")).collect::<String>().into();
    }
}

/// A line for each of the first few things, and one that counts the rest.
pub fn listed<T>(all: &[T], adjective: &str, line: impl Fn(&T) -> String) -> Vec<String> {
    const LISTED: usize = 20;
    let mut lines: Vec<_> = all.iter().take(LISTED).map(line).collect();
    if all.len() > LISTED {
        lines.push(format!("  and {} more {adjective}; --json lists them all", all.len() - LISTED));
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(path(Path::new("é\n\u{1b}[2J\u{202e}")), r"'é\n\u{1b}[2J\u{202e}'");
    }

    #[test]
    fn arguments_are_quoted_for_a_shell() {
        let shown = ["l'été $x", "-a", "it's\n1"].map(|name| argument(name.as_ref()));
        assert_eq!(shown, [r"'l'\''été $x'", "'./-a'", r"$'it\047s\0121'"]);
        assert_eq!(pattern("a/[1].jpg".as_ref()), r"'/a/\[1].jpg'");
    }

    #[test]
    fn sizes_round_down() {
        let shown = [0, 1, 1023, 1024, 1279 * 4096, u64::MAX].map(size);
        assert_eq!(shown, ["0 bytes", "1 byte", "1,023 bytes", "1 KiB", "4.99 MiB", "15.99 EiB"]);
    }
}
