//! Sizes, rates and codes as people type them.

/// `4096`, `4K`, `4KiB`, `4 mib`, `1.5M` or `4MB`. A bare letter is a power of 1024, and a letter
/// with `B` alone a power of 1000.
pub fn size(text: &str) -> Result<u64, String> {
    let advice = || "expected a size such as 4096, 4K, 4MiB or 4MB".to_string();
    let text = squeezed(text);
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &text[digits.len()..];
    let scale = if matches!(unit, "" | "b" | "byte" | "bytes") {
        1
    } else {
        let (prefix, suffix) = unit.split_at(1);
        let power = "kmgtpe".find(prefix).ok_or_else(advice)? as u32 + 1;
        match suffix {
            "" | "i" | "ib" => 1024u64.pow(power),
            "b" => 1000u64.pow(power),
            _ => return Err(advice()),
        }
    };
    let too_large = || "the size is too large; the limit is just under 16 EiB".to_string();
    if let Ok(whole) = digits.parse::<u64>() {
        return whole.checked_mul(scale).ok_or_else(too_large);
    }
    let bytes = number(digits).filter(|&n| n >= 0.0).ok_or_else(advice)? * scale as f64;
    match bytes {
        _ if bytes >= u64::MAX as f64 => Err(too_large()),
        _ if scale == 1 && bytes.fract() != 0.0 => Err("a size is a whole number of bytes".into()),
        _ => Ok(bytes.round() as u64),
    }
}

/// A chance from 0 to 1: `0.001`, `1e-3` or `0.1%`.
pub fn rate(text: &str) -> Result<f64, String> {
    let rate = fraction(text).ok_or("expected a rate such as 0.001, 1e-3 or 0.1%")?;
    if !(0.0..=1.0).contains(&rate) {
        return Err("a rate must be from 0 to 1, or from 0% to 100%".into());
    }
    Ok(rate.abs())
}

/// A number, or a percentage of 1. `0.7%` is exactly `0.007`, which a division would miss.
pub fn fraction(text: &str) -> Option<f64> {
    let text = squeezed(text);
    let Some(percent) = text.strip_suffix('%') else { return number(&text) };
    let (digits, exponent) = percent.split_once('e').unwrap_or((percent, "0"));
    number(&format!("{digits}e{}", exponent.parse::<i32>().ok()?.checked_sub(2)?))
}

/// A whole number up to 10^15: `1000000`, `1_000_000` or `1e6`.
pub fn count(text: &str) -> Result<u64, String> {
    let count = number(&squeezed(text).replace('_', ""));
    let count = count.filter(|count| count.fract() == 0.0 && (0.0..=1e15).contains(count));
    Ok(count.ok_or("expected a whole number from 0 to 1e15, such as 5000 or 1e6")? as u64)
}

/// As `count`, from 1.
pub fn positive_count(text: &str) -> Result<u64, String> {
    let count = count(text).ok().filter(|&count| count > 0);
    count.ok_or_else(|| "expected a whole number from 1 to 1e15, such as 5000 or 1e6".into())
}

/// `285`, `0x11d`, `0o435` or `0b1_0001_1101`.
pub fn integer(text: &str) -> Result<u64, String> {
    let text = squeezed(text).replace('_', "");
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&text, 10));
    u64::from_str_radix(digits, radix)
        .map_err(|_| "expected a whole number, in decimal or as 0x11d".into())
}

/// Parity divided by data. `10` and `10%` both give 0.1.
pub fn redundancy(text: &str) -> Result<f64, String> {
    let text = squeezed(text);
    let percent = number(text.strip_suffix('%').unwrap_or(&text));
    Ok(percent.ok_or("expected a percentage such as 10 or 14%")? / 100.0)
}

/// `255,223`, also as `(255, 223)` or `RS(255,223)`.
pub fn code(text: &str) -> Result<(usize, usize), String> {
    let text = squeezed(text);
    let bare = text.strip_prefix("rs").unwrap_or(&text);
    let bare = bare.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(bare);
    let pair = bare.split_once(',').and_then(|(n, k)| Some((n.parse().ok()?, k.parse().ok()?)));
    pair.ok_or_else(|| "expected N,K: the codeword's length and its data, as in 255,223".into())
}

/// Without the spaces around the text, its unit or its punctuation, and in lower case. A space
/// between two digits stays, to be refused.
fn squeezed(text: &str) -> String {
    let mut joined = String::new();
    for word in text.trim_start_matches('\u{feff}').split_whitespace() {
        let is_digit = |c: char| c.is_ascii_digit();
        if joined.ends_with(is_digit) && word.starts_with(is_digit) {
            joined.push(' ');
        }
        joined.push_str(word);
    }
    joined.to_ascii_lowercase()
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes) in [
            ("4096", 4096),
            ("4K", 4096),
            ("4KiB", 4096),
            (" 4 mib ", 4 << 20),
            ("4MB", 4_000_000),
            ("1.5k", 1536),
            ("1e3", 1000),
            ("18446744073709551615", u64::MAX),
        ] {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "K", "-1", "4X", "4KK", "1.5", "nan", "inf", "16EiB", "1e30", "4 4", "4é"]
        {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn rates() {
        for text in ["0.007", "7e-3", "7E-3", "0.7%", " 0.7 % ", "7e-1%"] {
            assert_eq!(rate(text), Ok(0.007), "{text}");
        }
        for text in ["", "%", "-0.1", "1.01", "101%", "nan", "inf", "0,5", "1e%"] {
            assert!(rate(text).is_err(), "{text}");
        }
    }

    #[test]
    fn redundancies_and_codes() {
        assert_eq!(["10", "10%", " 10 % "].map(redundancy), [Ok(0.1), Ok(0.1), Ok(0.1)]);
        assert!(redundancy("ten").is_err() && redundancy("nan").is_err());
        for text in ["255,223", "255, 223", "RS(255,223)"] {
            assert_eq!(code(text), Ok((255, 223)));
        }
        assert!(code("255").is_err() && code("255,-1").is_err() && code("3,2,1").is_err());
    }
}
