//! The rows in two variables. Results are written in lexicographic order, with y before x.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zech_algebra::elimination::{Bivariate, Eliminable};
use zech_algebra::multi::{MonomialOrder, SparseBounds};
use zech_algebra::*;

use crate::{NO_ANSWER, PRIME, Peer};

/// python-flint 0.9 overflows when it sorts factors modulo a larger prime.
const FACTORING_PRIME: u64 = (1 << 31) - 1;

/// The most small cases to compare in each field.
const SMALL_CASES: usize = 300;

fn rng() -> StdRng {
    StdRng::seed_from_u64(1)
}

/// Of this degree in each variable at most, with short coefficients.
fn random<F: Field>(field: &F, degree: usize, rng: &mut StdRng) -> Bivariate<F> {
    let mut row = |_| Poly::new(field, (0..=degree).map(|_| field.int(rng.random_range(-50..50))));
    Poly::new(&PolyRing::new(field.clone(), "x"), (0..=degree).map(&mut row))
}

fn sparse<F: Field>(f: &Bivariate<F>) -> MultiPoly<F> {
    let rows = (0..).zip(f.coeffs());
    let terms =
        rows.flat_map(|(j, row)| (0..).zip(row.coeffs()).map(move |(i, c)| ([j, i], c.clone())));
    MultiPoly::new(f.ring().base(), &['y'.into(), 'x'.into()], terms).unwrap()
}

fn terms<F: Field>(f: &Bivariate<F>) -> String {
    let term = |(e, c): (&[u32], _)| format!("[{}, {}, {}]", e[0], e[1], f.ring().base().format(c));
    format!("[{}]", Vec::from_iter(sparse(f).terms().map(term)).join(","))
}

fn text<F: Field>(f: MultiPoly<F>) -> String {
    f.format_by(MonomialOrder::Lexicographic)
}

fn factors_text<F: Field>(factors: Vec<(Bivariate<F>, usize)>) -> String {
    let mut texts: Vec<_> =
        factors.iter().map(|(f, count)| format!("{count}:{}", text(sparse(f)))).collect();
    texts.sort();
    texts.join(";")
}

fn gcd_and_factors<F: Eliminable>(peer: &mut Peer, name: &str, field: &F, degree: usize) {
    let p = field.characteristic();
    let rng = &mut rng();
    let [a, b, common] = [(); 3].map(|()| random(field, degree / 2, rng));
    let [a, b] = [a, b].map(|f| f * &common);
    let request = format!(r#""bivariate_gcd", {p}, {}, {}"#, terms(&a), terms(&b));
    let gcd = || a.gcd_bivariate(&b).unwrap();
    peer.row(&format!("{name}: bivariate gcd at {degree} x {degree}"), &request, gcd, |f| {
        text(sparse(&f))
    });
    let request = format!(r#""bivariate_factors", {p}, {}"#, terms(&a));
    let factors = || a.factor_bivariate(&mut self::rng()).unwrap();
    peer.row(
        &format!("{name}: bivariate factors at {degree} x {degree}"),
        &request,
        factors,
        factors_text,
    );
}

/// Untimed products of small factors, which repeat and degenerate often.
fn small_cases<F: Eliminable>(peer: &mut Peer, field: &F) {
    let rng = &mut rng();
    for _ in 0..SMALL_CASES {
        let mut factor = || {
            let dense = random(field, rng.random_range(1..4), rng);
            let mut thin =
                |c: &F::Elem| if rng.random_bool(0.4) { c.clone() } else { field.zero() };
            dense
                .map(dense.ring(), |row| row.map(field, &mut thin))
                .pow(1 + rng.random_range(0..5) / 3)
        };
        let f = factor() * factor() * factor();
        if let Ok(factors) = f.factor_bivariate(rng) {
            let request =
                format!(r#""bivariate_factors", {}, {}"#, field.characteristic(), terms(&f));
            let (_, expected) = peer.ask(&request).expect(NO_ANSWER);
            assert_eq!(factors_text(factors).replace(' ', ""), expected, "{request}");
        } else {
            assert!(f.is_zero(), "{f}");
        }
    }
}

pub fn rows(peer: &mut Peer) -> Result<()> {
    let rng = &mut rng();
    let field = PrimeField::new(PRIME)?;
    gcd_and_factors(peer, "2^31 - 1", &PrimeField::new(FACTORING_PRIME)?, 60);
    gcd_and_factors(peer, "GF(2)", &PrimeField::new(2)?, 24);
    gcd_and_factors(peer, "Q", &Rationals, 20);

    let [a, b] = [(); 2].map(|()| random(&field, 20, rng));
    let request = format!(r#""truncated_resultant", {PRIME}, {}, {}, 10"#, terms(&a), terms(&b));
    let truncated = || a.resultant_truncated(&b, 10).unwrap();
    peer.row("2^60 - 93: resultant at 20 x 20 modulo x^10", &request, truncated, |f| f.to_string());

    let request = format!(r#""sparse_product", {PRIME}, {}, {}"#, terms(&a), terms(&b));
    let [a, b] = [&a, &b].map(sparse);
    peer.row(
        "2^60 - 93: geometric product at 20 x 20",
        &request,
        || a.mul_geometric(&b, &3).unwrap(),
        text,
    );
    let interpolated = || {
        let value = |x: &[u64]| Ok(field.mul(&a.eval(x)?, &b.eval(x)?));
        let bounds = SparseBounds::new(41 * 41, 80);
        MultiPoly::interpolate_sparse(&field, a.variables(), bounds, value, &mut self::rng())
            .unwrap()
    };
    peer.row("2^60 - 93: that product by sparse interpolation", &request, interpolated, text);

    let [a, b] = [(); 2].map(|()| Poly::random(&field, 13, rng));
    let ring = PolyRing::new(field.clone(), "x");
    let x = Poly::constant(&ring, Poly::x(&field));
    let y = Poly::x(&ring);
    let combination = random(&field, 3, rng);
    for (name, h, work) in [
        ("composed sum", &x + &y, &(|| a.composed_sum(&b)) as &dyn Fn() -> _),
        ("composed product", &x * &y, &|| a.composed_product(&b)),
        ("diamond product", combination.clone(), &|| a.diamond_product(&b, &combination)),
    ] {
        let request =
            format!(r#""diamond", {PRIME}, {:?}, {:?}, {}"#, a.coeffs(), b.coeffs(), terms(&h));
        let name = format!("2^60 - 93: {name} at 12, by FLINT's resultants");
        peer.row(&name, &request, work, |f| f.unwrap().format_in("t"));
    }

    for p in [2, 3, 7, FACTORING_PRIME] {
        small_cases(peer, &PrimeField::new(p)?);
    }
    small_cases(peer, &Rationals);
    println!("small factorizations over five fields agree");
    Ok(())
}
