//! Sums of terms as people write them.

use alloc::string::String;

/// `name^exponent`, which is empty for the exponent 0.
pub(crate) fn power(name: &str, exponent: usize) -> String {
    match exponent {
        0 => String::new(),
        1 => name.into(),
        _ => format!("{name}^{exponent}"),
    }
}

/// The text in brackets, if it is a sum.
pub(crate) fn factor(text: String) -> String {
    if text.contains(' ') { format!("({text})") } else { text }
}

/// The sum of nonzero coefficients times monomials: `3*x^2 - 1/2*x + 1`.
pub(crate) fn sum(terms: impl Iterator<Item = (String, String)>) -> String {
    let mut text = String::new();
    for (coefficient, monomial) in terms {
        let term = match coefficient.as_str() {
            _ if monomial.is_empty() => coefficient,
            "1" => monomial,
            "-1" => format!("-{monomial}"),
            _ => format!("{}*{monomial}", factor(coefficient)),
        };
        match term.strip_prefix('-') {
            _ if text.is_empty() => text = term,
            Some(rest) => text.extend([" - ", rest]),
            None => text.extend([" + ", &term]),
        }
    }
    if text.is_empty() { "0".into() } else { text }
}
