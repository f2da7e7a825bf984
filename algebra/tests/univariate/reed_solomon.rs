//! GF(16), and the RS(8,4) code over it worked by hand with polynomials.

use zech_algebra::poly::sparse_interpolate;
use zech_algebra::*;

use crate::univariate::{binary, gf, rng};

fn poly(coeffs: &[u16]) -> Poly<BinaryField> {
    Poly::new(&binary(4), coeffs.iter().copied())
}

#[test]
fn small_moduli() -> Result<()> {
    assert!(Poly::from_ints(&gf(2), &[1, 1, 1]).is_irreducible());
    assert_eq!(BinaryField::new(2, 0b111)?.mul(&2, &2), 3);
    let factors = Poly::from_ints(&gf(2), &[1, 0, 1]).factor(&mut rng())?;
    assert_eq!(factors, [(Poly::from_ints(&gf(2), &[1, 1]), 2)]);
    assert_eq!(BinaryField::new(2, 0b101), Err(Error::Reducible));
    let aes = BinaryField::new(8, 0x11b)?;
    assert_eq!((aes.is_primitive(), group::order(&aes, &2, &mut rng())?), (false, 51u8.into()));
    Ok(())
}

#[test]
fn tables() {
    let field = binary(4);
    assert_eq!(field.powers()[..15], [1, 2, 4, 8, 3, 6, 12, 11, 5, 10, 7, 14, 15, 13, 9]);
    assert_eq!(field.zech(0).exponent(), None);
    let zech = [4, 8, 14, 1, 10, 13, 9, 2, 7, 5, 12, 11, 6, 3];
    assert!((1..15).map(|k| field.zech(k).exponent()).eq(zech.map(Some)));
    let generator = Poly::from_geometric_roots(&ZechField::new(field.clone()), &field.log(2), 4);
    assert_eq!(generator.to_string(), "x^4 + a^12*x^3 + a^4*x^2 + x + a^6");
}

#[test]
fn two_errors_are_corrected() -> Result<()> {
    let (field, message) = (binary(4), poly(&[12, 5, 9, 15]));
    let generator = Poly::from_geometric_roots(&field, &2, 4);
    assert_eq!(generator.coeffs(), [12, 1, 3, 15, 1]);
    assert_eq!((&message * &generator).coeffs(), [15, 5, 4, 6, 13, 9, 3, 15]);
    let shifted = message.shift_up(4);
    assert_eq!((&shifted - shifted.rem(&generator)?).coeffs(), [0, 9, 2, 4, 12, 5, 9, 15]);

    let received = poly(&[15, 5, 6, 6, 13, 11, 3, 15]);
    let (syndromes, x4) = (poly(&received.eval_geometric(&2, 4)), poly(&[1]).shift_up(4));
    assert_eq!(syndromes.coeffs(), [0, 4, 8, 9]);
    let steps = euclid::steps(&PolyRing::new(field.clone(), "x"), &x4, &syndromes);
    let rows: Vec<_> = steps.map(|s| [s.quotient, s.remainder, s.cofactors[1].clone()]).collect();
    assert_eq!(rows[0], [poly(&[6, 2]), poly(&[0, 11, 13]), poly(&[6, 2])]);
    assert_eq!(rows[1], [poly(&[1, 2]), poly(&[0, 15]), poly(&[7, 14, 4])]);
    let (numerator, denominator) = syndromes.rational_reconstruction(&x4, 1)?;
    assert_eq!((numerator.coeffs(), denominator.coeffs()), (&[0, 4][..], &[1, 2, 11][..]));

    let (evaluator, locator) = (numerator.reverse(2), denominator.reverse(3));
    assert_eq!((evaluator.coeffs(), locator.coeffs()), (&[4][..], &[11, 2, 1][..]));
    assert_eq!(Poly::berlekamp_massey(&field, syndromes.coeffs()), locator);
    assert_eq!(locator.eval_geometric(&2, 8), [8, 11, 0, 4, 8, 0, 15, 7]);
    assert_eq!(locator.derivative().coeffs(), [2]);
    for root in [4, 6] {
        assert_eq!(field.div(&evaluator.eval(&root), &locator.derivative().eval(&root)), Some(2));
    }
    assert_eq!(sparse_interpolate(&field, &2, syndromes.coeffs(), 8)?, [(2, 2), (5, 2)]);
    assert_eq!((received - poly(&[0, 0, 2, 0, 0, 2])).div_exact(&generator), Some(message));
    Ok(())
}

#[test]
fn three_errors_fail_or_give_another_codeword() -> Result<()> {
    let field = binary(4);
    assert_eq!(poly(&[14, 4, 5, 6, 13, 9, 3, 15]).eval_geometric(&2, 4), [1, 7, 6, 5]);
    assert_eq!(sparse_interpolate(&field, &2, &[1, 7, 6, 5], 8), Err(Error::NoSolution));

    let mut word = [3, 4, 7, 6, 13, 9, 3, 15];
    assert_eq!(poly(&word).eval_geometric(&2, 4), [14, 2, 13, 3]);
    for (position, error) in sparse_interpolate(&field, &2, &[14, 2, 13, 3], 8)? {
        word[position as usize] ^= error;
    }
    assert_eq!(word, [3, 4, 7, 9, 12, 9, 3, 15]);
    assert_eq!(poly(&word).div_exact(&poly(&[12, 1, 3, 15, 1])), Some(poly(&[13, 5, 9, 15])));
    Ok(())
}
