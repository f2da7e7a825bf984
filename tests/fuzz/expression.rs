//! Feeds the expression parser with any text. What parses is expanded, and the result must read
//! back as itself and have the values of the unexpanded expression.
#![no_main]

use libfuzzer_sys::fuzz_target;
use zech_algebra::expr::Coefficients;
use zech_algebra::{BinaryField, Error, Expr, IntegersMod, PrimeField, Rationals};

fn check<R: Coefficients>(expr: &Expr, ring: &R) {
    let Ok(poly) = expr.expand(ring) else { return };
    let point: Vec<_> = (2..).zip(poly.variables()).map(|(n, &v)| (v, ring.int(n))).collect();
    if poly.terms().len() > 2000 || poly.terms().any(|(_, c)| ring.bits(c) > 10_000.0) {
        return;
    }
    let again: Expr = poly.to_string().parse().unwrap();
    assert_eq!(again.expand_in(ring, poly.variables()).as_ref(), Ok(&poly));
    if poly.degree() < Some(10_000)
        && let Ok(value) = expr.eval(ring, &point)
    {
        assert_eq!(again.eval(ring, &point), Ok(value));
    }
}

fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let errors = [Expr::parse_matrix(&text).err(), Expr::parse_vector(&text).err()];
    let parsed = Expr::parse_equation(&text);
    for error in errors.iter().flatten().chain(parsed.as_ref().err()) {
        let &Error::Syntax { line, column, .. } = error else { panic!("{error}") };
        let length =
            text.replace("\r\n", "\n").split(['\n', '\r']).nth(line - 1).unwrap().chars().count();
        assert!((1..=length + 1).contains(&column));
    }
    // Large expansions take seconds, so only one ring gets each text.
    match (parsed, bytes.len() % 4) {
        (Ok(expr), 0) => check(&expr, &Rationals),
        (Ok(expr), 1) => check(&expr, &PrimeField::new((1 << 61) - 1).unwrap()),
        (Ok(expr), 2) => check(&expr, &IntegersMod::new(12).unwrap()),
        (Ok(expr), _) => check(&expr, &BinaryField::standard(4).unwrap()),
        (Err(_), _) => {}
    }
});
