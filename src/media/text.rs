//! The one place where saved text becomes a string.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end
/// `\n`. Bytes that fit no character become U+FFFD: harmless in a comment, and named by the
/// parser anywhere else.
pub fn decode_text(bytes: &[u8]) -> String {
    // Without a mark, the zero bytes of the first character (ASCII, in practice) give it away.
    let text: String = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Marks also turn up mid-file, where files were joined; Ctrl-Z ends some DOS files.
    text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "").replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect(characters, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> String {
    let cut_short = (!rest.is_empty()).then_some(None);
    characters.chain(cut_short).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::decode_text;

    #[test]
    fn every_encoding_reads_as_the_clean_text() {
        for text in ["1 é\r\n2\r3\n", "\u{feff}1 é\r\n2\r3\n"] {
            let forms: [Vec<u8>; 5] = [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            forms.iter().for_each(|form| assert_eq!(decode_text(form), "1 é\n2\n3\n"));
        }
        assert_eq!(decode_text(b"# caf\xe9"), "# caf\u{fffd}");
    }
}
