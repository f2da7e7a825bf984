//! The rows in one variable.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zech_algebra::poly::{RealRoot, SubproductTree, factorial};
use zech_algebra::ring::ZechForm;
use zech_algebra::*;

use crate::{PRIME, Peer};

fn list<R: Ring>(f: &Poly<R>) -> String {
    format!("[{}]", Vec::from_iter(f.coeffs().iter().map(|c| f.ring().format(c))).join(","))
}

pub fn rows(peer: &mut Peer) -> Result<()> {
    let rng = &mut StdRng::seed_from_u64(1);
    let field = PrimeField::new(PRIME)?;

    let [a, b] = [7, 11].map(|divisor| (BigInt::from(1) << (64 << 16)) / divisor);
    let request = format!(r#""integer_product", 0, "{a:x}", "{b:x}""#);
    peer.row("Z: product at 2^16 words", &request, || Integers.mul(&a, &b), |n| format!("{n:x}"));

    let bytes = BinaryField::standard(8)?;
    let [a, b] = [(); 2].map(|()| Poly::random(&bytes, 1 << 15, rng));
    let request = format!(r#""byte_product", 2, {:?}, {:?}"#, a.coeffs(), b.coeffs());
    peer.row("GF(2^8): product at 2^15", &request, || &a * &b, |f| format!("{:?}", f.coeffs()));

    let six = IntegersMod::new(6)?;
    let [a, b] = [(); 2].map(|()| Poly::random(&six, 1 << 12, rng));
    let request = format!(r#""product", 6, {}, {}"#, list(&a), list(&b));
    peer.row(
        "Z/6: Cantor-Kaltofen at 2^12",
        &request,
        || a.mul_cantor_kaltofen(&b, 64).unwrap(),
        |f| list(&f),
    );

    let extension = Extension::new(Poly::from_ints(&PrimeField::new(3)?, &[1, 2, 0, 0, 0, 1]))?;
    let request = format!(r#""zech_logs", 3, {}"#, list(extension.modulus()));
    let tables = || ZechForm::new(extension.clone(), &extension.generator()).unwrap();
    peer.row("GF(3^5): Zech logarithms, by a loop in Python", &request, tables, |zech| {
        format!(
            "{:?}",
            Vec::from_iter((0..242).map(|k| zech.zech(k).exponent().map_or(-1, i32::from)))
        )
    });

    let request = format!(r#""factorial", {PRIME}, 1000000"#);
    peer.row(
        "2^60 - 93: (10^6)!, which FLINT reduces from Z",
        &request,
        || factorial(&field, 1_000_000).unwrap(),
        |n| n.to_string(),
    );

    let [a, points] = [(); 2].map(|()| Poly::random(&field, 1 << 12, rng));
    let request = format!(r#""evaluate", {PRIME}, {}, {}"#, list(&a), list(&points));
    let transposed =
        || SubproductTree::new(&field, points.coeffs()).evaluate_transposed(&a).unwrap();
    peer.row("2^60 - 93: transposed evaluation at 2^12", &request, transposed, |values| {
        format!("{values:?}")
    });

    let request = format!(r#""taylor", {PRIME}, {}, [1, 2, 3, 4], 1024"#, list(&a));
    let hermite = || a.eval_hermite(&[1, 2, 3, 4].map(|x| (x, 1024)));
    peer.row("2^60 - 93: Hermite evaluation at 2^12", &request, hermite, |values| {
        format!("{values:?}")
    });

    let [a, b, common] = [30, 40, 20].map(|len| Poly::random(&field, len, rng));
    let [a, b] = [a, b].map(|f| f * &common);
    let request = format!(r#""gcd", {PRIME}, {}, {}"#, list(&a), list(&b));
    peer.row(
        "2^60 - 93: gcd by Sylvester's matrix at 50",
        &request,
        || a.gcd_sylvester(&b).unwrap(),
        |f| list(&f),
    );

    let mut small = |len: usize| {
        Poly::from_ints(
            &Rationals,
            &Vec::from_iter((0..len).map(|_| rng.random_range(1..100) * 2 - 99)),
        )
    };
    let series = Series::new(&small(199).shift_up(1), 200);
    let request = format!(r#""series", 0, {}, "exp""#, list(series.poly()));
    peer.row("Q: series exp at 200", &request, || series.exp().unwrap(), |s| list(s.poly()));
    let series = Series::new(&(series.poly() + Poly::one(&Rationals)), 200);
    let request = format!(r#""series", 0, {}, "log""#, list(series.poly()));
    peer.row("Q: series log at 200", &request, || series.log().unwrap(), |s| list(s.poly()));

    let f = small(121) * small(41).pow(2);
    let refined = || {
        let mut roots = f.real_roots().unwrap();
        roots.iter_mut().for_each(|root| root.refine(64));
        roots
    };
    let digits = |root: &RealRoot| {
        ((root.low() * BigInt::from(1 << 30)).floor().to_integer(), root.multiplicity())
    };
    let request = format!(r#""real_roots", 0, {}, 30"#, list(&f));
    peer.row("Q: real roots at 200, where FLINT finds all roots", &request, refined, |roots| {
        format!("{:?}", Vec::from_iter(roots.iter().map(digits)))
    });
    Ok(())
}
