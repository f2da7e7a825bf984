//! Parsing, the limits of expansion, and identity tests.

use zech_algebra::{BinaryField, Error, Expr, IntegersMod, Rationals};

use crate::elimination::{expr, gf, rng};

fn normal(text: &str) -> Result<String, Error> {
    Ok(text.parse::<Expr>()?.expand(&Rationals)?.to_string())
}

#[test]
fn text_reads_as_people_mean_it() {
    for (text, expected) in [
        ("3x^2 - x/2 + 1", "3*x^2 - 1/2*x + 1"),
        ("\u{feff}−x² +\r\n 2×x\u{a0}– 1 # pasted\r\n", "-x^2 + 2*x - 1"),
        ("(𝑥 + y)**2", "x^2 + 2*x*y + y^2"),
        ("2xy(x)[y]{3}", "6*x^2*y^2"),
        ("x^{10} + x¹² + 2⁻¹ + 2^-2", "x^12 + x^10 + 3/4"),
        ("-2^2 + 2^3^2 - --1", "507"),
        ("x^(6/2 - 1)y", "x^2*y"),
        ("1/2x", "1/2*x"),
        ("x_10 + x₂ + x1", "x1 + x2 + x10"),
        ("0.250 + .5x + 12.0y + 0.0", "1/2*x + 12*y + 1/4"),
        ("(x^5 - 1)/(x - 1)", "x^4 + x^3 + x^2 + x + 1"),
        ("0^0 + (x - x)^5 + (-1)^(10^30)", "2"),
        ("(x-1)(x-2)(x-2)(x-3)(1)", "x^4 - 8*x^3 + 23*x^2 - 28*x + 12"),
    ] {
        assert_eq!(normal(text).as_deref(), Ok(expected), "{text}");
        assert_eq!(normal(expected).as_deref(), Ok(expected));
    }
    assert_eq!(expr("0.5").expand(&gf(5)).unwrap().to_string(), "3");
    let long = "1234567890".repeat(700);
    assert_eq!(normal(&long), Ok(long));
}

#[test]
fn a_syntax_error_has_its_place() {
    for (text, start) in [
        ("", "column 1: expected a number"),
        ("x² +* 1", "column 5: expected a number"),
        ("x + ", "column 4: expected a number"),
        ("2(x + 1", "column 2: this '(' is never closed"),
        ("(x]", "column 3: expected an operator or the matching"),
        ("x)", "column 2: expected an operator or the end"),
        ("1 000", "column 3: an operator is missing"),
        ("x + 1\r\nx + 2", "line 2, column 1: an operator is missing"),
        ("x^y", "column 2: an exponent must be"),
        ("x^(1/2)", "column 2: an exponent must be"),
        ("2 Sqrt(x)", "column 3: 'Sqrt' is not known"),
        ("1e-3", "column 2: this 'e' is ambiguous"),
        ("0x1f", "column 1: numbers are decimal"),
        ("x\u{1b}", r"column 2: '\u{1b}' has no meaning"),
    ] {
        let message = normal(text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{text}: {message}");
    }
    let ragged = Expr::parse_matrix("[[1,2],[3]]").unwrap_err();
    assert!(matches!(ragged, Error::Syntax { line: 1, column: 8, .. }));
    assert_eq!(normal("1/(x - x)"), Err(Error::DivisionByZero));
    assert!(matches!(normal("1/x"), Err(Error::Invalid(_))));
    assert_eq!(expr("x/3").expand(&IntegersMod::new(15).unwrap()), Err(Error::NotAUnit));
}

#[test]
fn what_is_too_large_is_refused_by_name() {
    let variables: String = (0..300).map(|i| format!("x{i} ")).collect();
    for (text, limit) in [
        ("x^99999999999", "2097152 for the degree"),
        ("x^2000000 x^2000000", "2097152 for the degree"),
        ("9^99999999999", "4194304 bits in a number"),
        ("9^9^9^9", "4096 bits"),
        ("(x + 1)^1000000", "268435456 bits"),
        ("(a + b + c + d + e + f)^1000", "4194304 terms"),
        ("(x^2000000 - 1)/(x - 2^999)", "268435456 bits"),
        (&format!("{}x{}", "(".repeat(10_000), ")".repeat(10_000)), "256 levels"),
        (&"1^".repeat(10_000), "256 levels"),
        (&"7".repeat(1_000_001), "1000000 digits"),
        (&variables, "256 variables"),
    ] {
        let message = normal(text).unwrap_err().to_string();
        assert!(message.contains("limit") && message.contains(limit), "{text:.40}: {message}");
    }
}

#[test]
fn long_and_deep_text_within_the_limits_works() {
    assert_eq!(normal(&("x+".repeat(50_000) + &"-".repeat(50_000) + "1")).unwrap(), "50000*x + 1");
    let horner = format!("{}1{}", "(".repeat(256), ")x + 1".repeat(256));
    assert_eq!(normal(&horner), normal("(x^257 - 1)/(x - 1)"));
    assert_eq!(expr("(x + y)^1024").expand(&gf(2)).unwrap().to_string(), "x^1024 + y^1024");
}

#[test]
fn identity_tests_tell_polynomials_from_functions() {
    let (rng, gf256) = (&mut rng(), BinaryField::standard(8).unwrap());
    // Whether they are equal over Q, GF(2), GF(2^8) and Z/12.
    for (a, b, expected) in [
        ("(x^2 - y^2)^999999", "(x - y)^999999 (x + y)^999999", [true; 4]),
        ("x^2 + x", "0", [false; 4]),
        ("x^256", "x", [false; 4]),
        ("(x + y)^4096", "x^4096 + y^4096", [false, true, true, false]),
        ("(6x + 1)^2", "1", [false, true, true, true]),
        ("a^255", "1", [false, false, true, false]),
        ("1/x + 1/y", "(x + y)/(xy)", [true; 4]),
    ] {
        let (p, q) = (expr(a), expr(b));
        let found = [
            p.equals_rational(&q, rng),
            p.equals_in_field(&q, &gf(2), rng),
            p.equals_in_field(&q, &gf256, rng),
            p.equals_mod(&q, &12u8.into(), rng),
        ];
        assert_eq!(found, expected.map(Ok), "{a} and {b}");
    }
    assert_eq!(expr("1/(x - x)").equals_rational(&expr("1"), rng), Err(Error::DivisionByZero));
    let huge = expr("x^99999999999");
    assert!(matches!(huge.equals_rational(&huge, rng), Err(Error::Limit { .. })));
}

#[test]
fn a_grid_needs_more_points_than_the_degree() {
    let on = |a, b, points: &[u64]| expr(a).equals_on_grid(&expr(b), &gf(7), points);
    assert_eq!(on("(x + y)^2/2", "4x^2 + xy + 4y^2", &[0, 1, 2]), Ok(true));
    assert_eq!(on("x(x - 1)y(y - 1)", "0", &[0, 1, 2]), Ok(false));
    assert_eq!(on("x(x - 1)", "0", &[0, 1]), Err(Error::FieldTooSmall));
    assert_eq!(on("x(x - 1)", "0", &[0, 1, 1]), Err(Error::RepeatedPoints));
}

#[test]
fn the_schemes_of_strassen_and_winograd() {
    // [[a, b], [c, d]] times [[s, t], [u, v]].
    let q = ["(a-b)v", "(c-d)s", "d(s+u)", "a(t+v)", "(a+d)(v-s)", "(a+c)(s+t)", "(b+d)(u+v)"];
    let point: Vec<_> = "abcdstuv".chars().map(Into::into).zip(1..).collect();
    let values = q.map(|q| expr(q).eval(&gf(101), &point).unwrap());
    assert_eq!(values, [101 - 8, 101 - 5, 48, 14, 15, 44, 90]);
    let [q1, q2, q3, q4, q5, q6, q7] = q;
    for (scheme, entry) in [
        (format!("{q1} - {q3} - {q5} + {q7}"), "as + bu"),
        (format!("{q4} - {q1}"), "at + bv"),
        (format!("{q2} + {q3}"), "cs + du"),
        (format!("{q5} + {q6} - {q2} - {q4}"), "ct + dv"),
        ("(a + u)(b + s) - ab - su".into(), "as + bu"),
    ] {
        assert_eq!(expr(&scheme).equals_on_grid(&expr(entry), &gf(101), &[0, 1]), Ok(true));
    }
}
