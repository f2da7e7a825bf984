//! Polynomials in several variables from their values, and as functions.

use zech_algebra::multi::{MonomialOrder, SparseBounds};
use zech_algebra::{Error, MultiPoly, Rationals, Result, Variable};

use crate::elimination::{expr, gf, poly, rng, sparse};

fn variables(letters: &str) -> Vec<Variable> {
    letters.chars().map(Into::into).collect()
}

#[test]
fn products_on_geometric_points() -> Result<()> {
    let field = gf(101);
    let texts = ["0", "7", "(x + 2y + 3)^9", "(xy - z + 1)^4"];
    for (a, b) in texts.iter().flat_map(|a| texts.map(|b| (a, b))) {
        let [a, b] = [a, b].map(|text| sparse(&field, "xyz", text));
        assert_eq!(a.mul_geometric(&b, &2)?, a.mul_classical(&b)?);
    }
    // 10 has order 4.
    let square = sparse(&field, "xy", "x^2 + y");
    assert_eq!(square.mul_geometric(&square, &10), Err(Error::RepeatedPoints));
    Ok(())
}

#[test]
fn lexicographic_order() {
    let f = sparse(&gf(7), "xyz", "y^3 + 2x + x z^2 + x y + 3");
    assert_eq!(f.format_by(MonomialOrder::Lexicographic), "x*y + x*z^2 + 2*x + y^3 + 3");
    assert_eq!(f.format_by(MonomialOrder::GradedLexicographic), "x*z^2 + y^3 + x*y + 2*x + 3");
    assert_eq!(f.leading_term(MonomialOrder::Lexicographic), Some((&[1, 1, 0][..], &1)));
    assert_eq!((&f - &f).leading_term(MonomialOrder::Lexicographic), None);
}

#[test]
fn each_function_has_one_reduced_polynomial() -> Result<()> {
    let rng = &mut rng();
    assert!(poly(&gf(2), "x^2 + x").reduce_as_function().is_zero());
    for p in [2, 3, 7] {
        let field = gf(p);
        let f = poly(&field, "(x + 1)^20 + x^6");
        assert_eq!(f.reduce_as_function(), f % poly(&field, &format!("x^{p} - x")));
        let f = sparse(&field, "xyz", "(x + y^2 z + 1)^11 + z^6");
        let from_values =
            MultiPoly::from_function(&field, f.variables(), |x| f.eval(x).unwrap(), rng)?;
        assert_eq!(f.reduce_as_function(), from_values);
    }
    let majority = |bits: &[u64]| bits.iter().sum::<u64>() / 2;
    let majority = MultiPoly::from_function(&gf(2), &variables("xyz"), majority, rng)?;
    assert_eq!(majority.to_string(), "x*y + x*z + y*z");
    let huge = MultiPoly::from_function(&gf(65_537), &variables("xy"), |_| 0, rng);
    assert!(matches!(huge, Err(Error::Limit { .. })));
    Ok(())
}

#[test]
fn sparse_expressions_are_interpolated() -> Result<()> {
    let rng = &mut rng();
    let field = gf(998_244_353);
    // The powers would expand to over 10^20 terms.
    let hidden = "(a+b+c+d+e+f+g)^9000 - (g+f+e+d+c+b+a)^9000 + 3 a^700 g^8000 - b c d + 5";
    let found = expr(hidden).interpolate_sparse(
        &field,
        &variables("abcdefg"),
        SparseBounds::new(8, 9000),
        rng,
    )?;
    assert_eq!(found, sparse(&field, "abcdefg", "3 a^700 g^8000 - b c d + 5"));

    let xy = variables("xy");
    for text in ["0", "4", "(x - y/2)^3 (x + y/2)^3 + 1"] {
        let found = expr(text).interpolate_sparse(&Rationals, &xy, SparseBounds::new(5, 6), rng)?;
        assert_eq!(found, sparse(&Rationals, "xy", text));
    }
    let cube = expr("(x + y)^3");
    for bounds in [SparseBounds::new(3, 3), SparseBounds::new(4, 2), SparseBounds::new(0, 0)] {
        assert_eq!(cube.interpolate_sparse(&field, &xy, bounds, rng), Err(Error::NoSolution));
        assert_eq!(cube.interpolate_sparse(&Rationals, &xy, bounds, rng), Err(Error::NoSolution));
    }
    let bounds = SparseBounds::new(4, 3);
    assert_eq!(cube.interpolate_sparse(&gf(5), &xy, bounds, rng), Err(Error::FieldTooSmall));
    assert_eq!(
        cube.interpolate_sparse(&gf(11), &xy, bounds, rng)?,
        sparse(&gf(11), "xy", "(x + y)^3")
    );
    Ok(())
}
