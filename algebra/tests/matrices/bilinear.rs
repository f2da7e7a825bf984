//! Bilinear schemes.

use zech_algebra::bilinear::{MatrixScheme, Scheme, TrilinearForm};
use zech_algebra::{Error, Integers, Matrix, PrimeField, Result, Ring};

use crate::matrices::{gf, seeded, vector};

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

fn field() -> PrimeField {
    gf(998_244_353)
}

#[test]
fn the_named_schemes_hold_over_the_integers() -> Result<()> {
    let product = TrilinearForm::polynomial_product(&Integers, 2, 2)?;
    assert_eq!(Scheme::karatsuba(&Integers).trilinear_form()?, product);
    for (scheme, rank, exponent) in [
        (MatrixScheme::strassen(&Integers), 7, 2.8074),
        (MatrixScheme::laderman(&Integers), 23, 2.8540),
        (MatrixScheme::classical(&Integers, [2, 3, 4])?, 24, 3.0),
    ] {
        assert_eq!(MatrixScheme::new(scheme.scheme().clone(), scheme.shape())?, scheme);
        assert_eq!(scheme.scheme().rank(), rank);
        assert!((scheme.exponent().unwrap() - exponent).abs() < 1e-4);
    }
    Ok(())
}

#[test]
fn a_wrong_sign_is_found_except_in_characteristic_two() -> Result<()> {
    for (p, is_valid) in [(2, true), (3, false)] {
        let mut matrices = MatrixScheme::strassen(&gf(p)).scheme().matrices().clone();
        matrices[0].set(0, 1, 1);
        assert_eq!(MatrixScheme::new(Scheme::new(matrices)?, [2; 3]).is_ok(), is_valid);
    }
    Ok(())
}

#[test]
fn a_scheme_agrees_with_its_form_in_every_order() -> Result<()> {
    let field = field();
    let rng = &mut seeded();
    let scheme = Scheme::new([2, 3, 4].map(|len| Matrix::random(&field, 5, len, rng)))?;
    let vectors = [2, 3, 4].map(|len| vector(&field, len, rng));
    let value = scheme.trilinear_form()?.eval(vectors.each_ref().map(Vec::as_slice))?;
    for order in ORDERS {
        let [x, y, z] = order.map(|role| &vectors[role]);
        assert_eq!(field.dot(&scheme.permute(order)?.apply(x, y)?, z), value);
    }
    // Karatsuba inside itself: (1 + 2y + 3x + 4xy) (5 + 6y + 7x + 8xy) from nine products.
    let twice = Scheme::karatsuba(&field).tensor_product(&Scheme::karatsuba(&field))?;
    assert_eq!(twice.rank(), 9);
    assert_eq!(twice.apply(&[1, 2, 3, 4], &[5, 6, 7, 8])?, [5, 16, 12, 22, 60, 40, 21, 52, 32]);
    Ok(())
}

#[test]
fn matrix_schemes_tensor_permute_and_recurse() -> Result<()> {
    let field = field();
    let rng = &mut seeded();
    let strassen = MatrixScheme::strassen(&field);
    let oblong = strassen.tensor_product(&MatrixScheme::classical(&field, [1, 2, 3])?)?;
    let mut schemes =
        vec![strassen, MatrixScheme::laderman(&field), MatrixScheme::classical(&field, [1; 3])?];
    for order in ORDERS {
        let permuted = oblong.permute(order)?;
        let shape = order.map(|axis| [2, 4, 6][axis]);
        assert_eq!(MatrixScheme::new(permuted.scheme().clone(), shape)?, permuted);
        schemes.push(permuted);
    }
    for scheme in schemes {
        for [m, n, p] in [[0, 2, 3], [2, 0, 3], [2, 2, 2], [9, 9, 9], [7, 10, 13]] {
            let a = Matrix::random(&field, m, n, rng);
            let b = Matrix::random(&field, n, p, rng);
            assert_eq!(scheme.mul(&a, &b, 0)?, a.mul_classical(&b)?);
        }
    }
    Ok(())
}

#[test]
fn bad_schemes_are_refused() {
    let field = field();
    let strassen = MatrixScheme::strassen(&field);
    let wide = Matrix::zero(&field, 2, 3);
    assert!(matches!(strassen.permute([0, 0, 1]), Err(Error::Invalid(_))));
    assert!(matches!(strassen.mul(&wide, &wide, 1), Err(Error::Shape { .. })));
    assert!(matches!(
        Scheme::new([wide.clone(), wide.transpose(), wide]),
        Err(Error::Shape { .. })
    ));
    assert!(matches!(MatrixScheme::classical(&field, [0, 1, 1]), Err(Error::Invalid(_))));
    assert!(matches!(MatrixScheme::classical(&field, [usize::MAX; 3]), Err(Error::Limit { .. })));
    assert!(matches!(TrilinearForm::matrix_product(&field, [99; 3]), Err(Error::Limit { .. })));
    assert_eq!(strassen.tensor_product(&MatrixScheme::strassen(&gf(2))), Err(Error::MixedRings));
}
