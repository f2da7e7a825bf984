//! Exponentials and logarithms, factorials, and recurrences with polynomial coefficients.

use zech_algebra::poly::{PolynomialRecurrence, factorial};
use zech_algebra::*;

use crate::univariate::{GENERAL_PRIME, NTT_PRIME, gf, ints, monic, q, ratio, rng, z};

#[test]
fn known_exponentials_and_logarithms() -> Result<()> {
    let exp = Series::new(&q(&[0, 1]), 6).exp()?;
    assert_eq!(exp.poly().coeffs(), [1, 1, 2, 6, 24, 120].map(|d| ratio(1, d)));
    let log = Series::new(&q(&[1, 1]), 5).log()?;
    assert_eq!(log.poly().coeffs()[1..], [1, -2, 3, -4].map(|d| ratio(1, d)));
    assert!(matches!(Series::new(&q(&[1, 1]), 3).exp(), Err(Error::Invalid(_))));
    assert!(matches!(Series::new(&q(&[2, 1]), 3).log(), Err(Error::Invalid(_))));
    let x = Poly::x(&gf(5));
    assert_eq!(Series::new(&x, 5).exp()?.poly().coeffs(), [1, 1, 3, 1, 4]);
    assert_eq!(Series::new(&x, 6).exp(), Err(Error::FieldTooSmall));
    assert_eq!(Series::new(&(Poly::one(&gf(5)) + x), 6).log(), Err(Error::FieldTooSmall));
    Ok(())
}

#[test]
fn exponentials_undo_logarithms_and_power_sums() -> Result<()> {
    let rng = &mut rng();
    for field in [NTT_PRIME, GENERAL_PRIME].map(gf) {
        for len in (0..10).chain([64, 65, 300, 1025]) {
            let f = monic(&field, len, rng);
            let series = Series::new(&f.reverse(len + 1), len);
            assert_eq!(series.log()?.exp()?, series);
            assert_eq!(Poly::from_power_sums_newton(&field, &f.power_sums(len + 1)?)?, f);
        }
    }
    let f = z(&[12, -28, 23, -8, 1]);
    assert_eq!(Poly::from_power_sums_newton(&Integers, &f.power_sums(5)?)?, f);
    Ok(())
}

#[test]
fn factorials() -> Result<()> {
    let mut expected = BigInt::from(1);
    for n in 0..40 {
        assert_eq!(factorial(&Integers, n)?, expected);
        expected *= n + 1;
    }
    // Wilson's theorem.
    assert_eq!(factorial(&gf(1_000_003), 1_000_002)?, 1_000_002);
    assert_eq!(factorial(&IntegersMod::new(1009 * 1013)?, 1010)? % 1009, 0);
    assert_eq!(factorial(&gf(7), u64::MAX)?, 0);
    assert!(matches!(factorial(&gf(GENERAL_PRIME), 1 << 41), Err(Error::Limit { .. })));
    assert!(matches!(factorial(&Integers, 1 << 21), Err(Error::Limit { .. })));
    Ok(())
}

#[test]
fn recurrences_with_polynomial_coefficients() -> Result<()> {
    let field = gf(GENERAL_PRIME);
    let motzkin = [1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511];
    let recurrence = PolynomialRecurrence::guess(&field, &motzkin).unwrap();
    assert_eq!(
        recurrence.coeffs(),
        [[-3, -3], [-5, -2], [4, 1]].map(|c| Poly::from_ints(&field, &c))
    );
    assert_eq!(recurrence.next_term(&motzkin)?, 41835);
    assert!(recurrence.holds_for(&motzkin) && !recurrence.holds_for(&motzkin[1..]));
    assert!(matches!(recurrence.next_term(&[1]), Err(Error::Shape { .. })));
    assert_eq!(PolynomialRecurrence::guess(&field, &motzkin[..12]), None);
    assert_eq!(PolynomialRecurrence::guess(&field, &[]), None);
    for field in [gf(3), field] {
        assert_eq!(
            PolynomialRecurrence::guess(
                &field,
                &crate::univariate::elements(&field, 14, &mut rng())
            ),
            None
        );
    }
    let open = PolynomialRecurrence::new(&[q(&[1]), q(&[0, 1])])?;
    assert_eq!(open.next_term(&ints(&Rationals, &[0])), Err(Error::DivisionByZero));
    assert_eq!(PolynomialRecurrence::new(&[q(&[1]), q(&[])]), Err(Error::ZeroPolynomial));
    Ok(())
}
