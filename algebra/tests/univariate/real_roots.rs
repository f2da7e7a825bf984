//! Real roots, against products of known factors.

use rand::RngExt;
use zech_algebra::*;

use crate::univariate::{q, ratio, rng};

#[test]
fn rational_roots_lie_in_their_own_intervals() -> Result<()> {
    let rng = &mut rng();
    for round in 0..60 {
        let mut draw = || ratio(rng.random_range(-9..=9), rng.random_range(1..=4));
        let mut roots: Vec<_> = (0..round % 8).map(|_| draw()).collect();
        roots.sort();
        let found = (Poly::from_roots(&Rationals, &roots) * q(&[-1, 1, -3])).real_roots()?;
        let expected: Vec<_> = roots.chunk_by(|a, b| a == b).collect();
        assert_eq!(found.len(), expected.len());
        assert!(found.windows(2).all(|pair| pair[0].high() <= pair[1].low()));
        for (mut root, copies) in found.into_iter().zip(expected) {
            assert_eq!(root.multiplicity(), copies.len());
            for bits in [0, 12] {
                let x = &copies[0];
                assert!(
                    (root.low() < x && x < root.high()) || (root.low() == x && root.high() == x)
                );
                root.refine(bits);
                assert!(root.high() - root.low() <= ratio(1, 1 << bits));
            }
        }
    }
    Ok(())
}

#[test]
fn known_real_roots() -> Result<()> {
    assert_eq!(q(&[10, -10, 7, -4, 1]).real_roots()?, []);
    assert_eq!(q(&[]).real_roots(), Err(Error::ZeroPolynomial));
    // Mignotte's x^20 - 2 (100 x - 1)^2 has two roots within 10^-21 of 1/100.
    let roots = (q(&[1]).shift_up(20) - q(&[-1, 100]).pow(2) * q(&[2])).real_roots()?;
    assert_eq!(roots.len(), 4);
    assert!(
        roots[1].high() <= roots[2].low() && roots[2].high() - roots[1].low() < ratio(1, 1 << 60)
    );
    // Shanks's number is 7.38117594089...
    let mut shanks = q(&[269, -40, -54, 0, 1]).real_roots()?.remove(3);
    shanks.refine(50);
    let digits = [shanks.low(), shanks.high()].map(|r| (r * BigInt::from(10).pow(11)).to_integer());
    assert_eq!(digits, [738_117_594_089i64; 2].map(BigInt::from));
    Ok(())
}
