//! Where each fast algorithm overtakes the simple one. A row gives, at each size, the time of the
//! fast one over that of the simple one, so the cutoff belongs where it falls below 1. An argument
//! keeps only the rows that contain it.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::poly::{Modulus, SubproductTree};
use zech_algebra::{
    BigUint, BinaryField, Field, Integers, Poly, PrimeField, Rationals, Ring, number,
};

fn seconds<T>(work: &impl Fn() -> T) -> f64 {
    let start = Instant::now();
    let mut runs = 0;
    while start.elapsed() < Duration::from_millis(1) {
        black_box(work());
        runs += 1;
    }
    start.elapsed().as_secs_f64() / f64::from(runs)
}

/// The median of alternating runs.
fn ratio<A, B>(fast: impl Fn() -> A, simple: impl Fn() -> B) -> f64 {
    let mut ratios = [(); 5].map(|()| seconds(&fast) / seconds(&simple));
    ratios.sort_by(f64::total_cmp);
    ratios[2]
}

/// Eight sizes from `first`, each about 1.4 times the last.
fn row(name: &str, first: usize, ratio: &dyn Fn(usize) -> f64) {
    if std::env::args().skip(1).all(|word| word.starts_with('-') || name.contains(&word)) {
        let sizes = (0..8).map(|i| (first << (i / 2)) * (2 + i % 2) / 2);
        let cells: String = sizes.map(|n| format!(" {n:>6}:{:<5.2}", ratio(n))).collect();
        println!("{name:<42}{cells}");
    }
}

fn random<R: Ring, const N: usize>(ring: &R, lengths: [usize; N]) -> [Poly<R>; N] {
    let mut rng = StdRng::seed_from_u64(1);
    lengths.map(|len| Poly::random(ring, len, &mut rng))
}

/// A short product as a word-size ring does it.
fn by_dots<R: Ring>(a: &Poly<R>, b: &Poly<R>) -> Vec<R::Elem> {
    let ring = a.ring();
    let a = a.coeffs();
    let b = b.coeffs();
    let n = b.len();
    let coefficient = |i: usize| ring.dot(&a[i.saturating_sub(n)..], &b[n.saturating_sub(i)..]);
    (1..2 * n).map(coefficient).collect()
}

fn over_field<F: Field>(name: &str, field: &F, point: impl Fn(usize) -> F::Elem) {
    let row = |what: &str, first, ratio: &dyn Fn(usize) -> f64| {
        row(&format!("{name}: {what}"), first, ratio);
    };
    row("Newton inversion", 128, &|n| {
        let [a] = random(field, [n]);
        ratio(|| a.inverse_newton(n), || a.inverse_quadratic(n))
    });
    row("Newton division", 128, &|n| {
        let [a, b] = random(field, [2 * n - 1, n]);
        ratio(|| a.div_rem_newton(&b), || a.div_rem_classical(&b))
    });
    row("prepared modulus", 32, &|n| {
        let [a, b] = random(field, [2 * n - 1, n]);
        let modulus = Modulus::new(b.clone()).unwrap();
        ratio(|| modulus.div_rem(&a), || a.div_rem_classical(&b))
    });
    row("one level of half-gcd", 32, &|n| {
        let [a, b] = random(field, [2 * n + 1, 2 * n]);
        ratio(|| a.half_gcd(&b, n, n - 1), || a.half_gcd(&b, n, n))
    });
    row("gcd by half-gcd", 512, &|n| {
        let [a, b] = random(field, [n, n]);
        ratio(|| a.gcd_fast(&b, (n / 16).min(128)), || a.gcd_classical(&b))
    });
    row("fast Berlekamp-Massey", 1024, &|n| {
        let terms = random(field, [n])[0].padded(n);
        let fast = || Poly::berlekamp_massey_fast(field, &terms, 128);
        ratio(fast, || Poly::berlekamp_massey(field, &terms))
    });
    row("evaluation by a tree", 16, &|n| {
        let [a] = random(field, [n]);
        let points = Vec::from_iter((0..n).map(&point));
        let horner = || points.iter().map(|x| a.eval(x)).collect::<Vec<_>>();
        ratio(|| SubproductTree::new(field, &points).evaluate(&a), horner)
    });
    row("interpolation by a tree", 4, &|n| {
        let values = random(field, [n])[0].padded(n);
        let points = Vec::from_iter((0..n).map(&point));
        let tree = || SubproductTree::new(field, &points).interpolate(&values);
        ratio(tree, || Poly::interpolate_lagrange(field, &points, &values))
    });
}

fn main() -> zech_algebra::Result<()> {
    let friendly = PrimeField::new(998_244_353)?;
    let general = PrimeField::new((1 << 60) - 93)?;
    let binary = BinaryField::standard(16)?;
    row("GF(2^16): one level of Karatsuba", 16, &|n| {
        let [a, b] = random(&binary, [n, n]);
        ratio(|| a.mul_karatsuba(&b, n - 1), || a.mul_classical(&b))
    });
    row("GF(2^16): additive FFT", 32, &|n| {
        let [a, b] = random(&binary, [n, n]);
        ratio(|| a.mul_additive(&b), || a.mul_karatsuba(&b, 32))
    });
    row("998244353: NTT", 16, &|n| {
        let [a, b] = random(&friendly, [n, n]);
        ratio(|| a.mul_ntt(&b), || by_dots(&a, &b))
    });
    row("2^60 - 93: multi-prime NTT", 128, &|n| {
        let [a, b] = random(&general, [n, n]);
        ratio(|| a.mul_multi_prime(&b), || by_dots(&a, &b))
    });
    row("Z: Kronecker", 2, &|n| {
        let [a, b] = random(&Integers, [n, n]);
        ratio(|| a.mul_kronecker(&b), || a.mul_classical(&b))
    });
    row("Z: NTT, by kibibits", 64, &|n| {
        let [a, b] = [3u8, 5].map(|divisor| (BigUint::from(1u8) << (1024 * n)) / divisor);
        ratio(|| number::mul_by_polynomials(&a, &b), || &a * &b)
    });
    for degree in [1, 2, 4, 6, 8, 10, 12] {
        let field = BinaryField::standard(degree)?;
        row(&format!("GF(2^{degree}): plain product over Karatsuba"), 8192, &|n| {
            let [a, b] = random(&field, [n, n]);
            // Karatsuba's time is that at a length below every cutoff, times 3 for each doubling.
            let [c, d] = random(&field, [2048, 2048]);
            ratio(|| &a * &b, || &c * &d) / (n as f64 / 2048.0).powf(3f64.log2())
        });
    }
    row("2^60 - 93: Schönhage-Strassen", 1024, &|n| {
        let [a, b] = random(&general, [n, n]);
        ratio(|| a.mul_schoenhage(&b, 64), || a.mul_karatsuba(&b, 32))
    });
    for (name, field) in [("998244353", &friendly), ("2^60 - 93", &general)] {
        row(&format!("{name}: power sums by exp"), 512, &|n| {
            let sums = random(field, [n])[0].padded(n);
            ratio(
                || Poly::from_power_sums_newton(field, &sums),
                || Poly::from_power_sums(field, &sums),
            )
        });
    }
    row("Q: power sums by exp", 8, &|n| {
        let sums = random(&Rationals, [n])[0].monic().power_sums(n).unwrap();
        ratio(
            || Poly::from_power_sums_newton(&Rationals, &sums),
            || Poly::from_power_sums(&Rationals, &sums),
        )
    });
    over_field("998244353", &friendly, |i| i as u64);
    over_field("2^60 - 93", &general, |i| i as u64);
    over_field("GF(2^16)", &binary, |i| i as u16);
    Ok(())
}
