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
        let is_sum = coefficient.contains(' ') && !monomial.is_empty();
        let unsigned = coefficient.strip_prefix('-').filter(|_| !is_sum);
        text += match (text.is_empty(), unsigned) {
            (true, None) => "",
            (true, Some(_)) => "-",
            (false, None) => " + ",
            (false, Some(_)) => " - ",
        };
        match unsigned.unwrap_or(&coefficient) {
            alone if monomial.is_empty() => text += alone,
            "1" => text += &monomial,
            sum if is_sum => text.extend(["(", sum, ")*", &monomial]),
            single => text.extend([single, "*", &monomial]),
        }
    }
    if text.is_empty() { "0".into() } else { text }
}
