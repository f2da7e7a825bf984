//! How the quasi-linear algorithms grow. A row gives the best of three times at each size, and the
//! exponent e for which n^e joins the first time to the last. An argument keeps only the rows that
//! contain it.

use std::hint::black_box;
use std::time::Instant;

use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::poly::SubproductTree;
use zech_algebra::{
    BigInt, BinaryField, Integers, IntegersMod, MultiPoly, Poly, PrimeField, Ring, Series,
};

/// The base-2 logarithms of the sizes.
const SIZES: [u32; 4] = [12, 14, 16, 18];

fn milliseconds<T>(work: impl Fn() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        1e3 * start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

fn row(name: &str, time: &dyn Fn(usize) -> f64) {
    if std::env::args().skip(1).all(|word| word.starts_with('-') || name.contains(&word)) {
        let times = SIZES.map(|log| time(1 << log));
        let exponent = (times[3] / times[0]).log2() / f64::from(SIZES[3] - SIZES[0]);
        println!("{name:<40}{} {exponent:>8.2}", times.map(|t| format!(" {t:>8.2}")).concat());
    }
}

fn random<R: Ring>(ring: &R, len: usize) -> [Poly<R>; 2] {
    let mut rng = StdRng::seed_from_u64(1);
    [(); 2].map(|()| Poly::random(ring, len, &mut rng))
}

fn main() -> zech_algebra::Result<()> {
    let field = PrimeField::new(998_244_353)?;
    let bytes = BinaryField::standard(8)?;
    let six = IntegersMod::new(6)?;
    let header = SIZES.map(|log| format!(" {:>8}", format!("2^{log}"))).concat();
    println!("{:<40}{header} exponent", "milliseconds at n =");
    row("Integers::mul, n words", &|n| {
        let [a, b] = [3, 5].map(|divisor| (BigInt::from(1) << (64 * n)) / divisor);
        milliseconds(|| Integers.mul(&a, &b))
    });
    row("product over GF(2^8)", &|n| {
        let [a, b] = random(&bytes, n);
        milliseconds(|| &a * &b)
    });
    row("Cantor-Kaltofen over Z/6", &|n| {
        let [a, b] = random(&six, n);
        milliseconds(|| a.mul_cantor_kaltofen(&b, 64).unwrap())
    });
    row("series exp", &|n| {
        let series = Series::new(&random(&field, n)[0].shift_up(1), n);
        milliseconds(|| series.exp().unwrap())
    });
    row("series log", &|n| {
        let series = Series::new(&(random(&field, n)[0].shift_up(1) + Poly::one(&field)), n);
        milliseconds(|| series.log().unwrap())
    });
    row("composed sum of degree n", &|n| {
        let [a, b] = random(&field, n.isqrt() + 1);
        milliseconds(|| a.composed_sum(&b).unwrap())
    });
    row("composed product of degree n", &|n| {
        let [a, b] = random(&field, n.isqrt() + 1);
        milliseconds(|| a.composed_product(&b).unwrap())
    });
    row("Hermite evaluation at 4 points", &|n| {
        let [a, _] = random(&field, n);
        milliseconds(|| a.eval_hermite(&[1, 2, 3, 4].map(|x| (x, n / 4))))
    });
    row("Hermite interpolation at 4 points", &|n| {
        let values = random(&field, n)[0].padded(n);
        let conditions: Vec<_> = (1..).zip(values.chunks(n / 4).map(<[u64]>::to_vec)).collect();
        milliseconds(|| Poly::interpolate_hermite(&field, &conditions).unwrap())
    });
    row("bivariate product on n geometric points", &|n| {
        let side = n.isqrt() as u32 / 2;
        let [a, b] = random(&field, n / 4).map(|f| {
            let terms = (0..).zip(f.coeffs()).map(|(i, &c)| ([i / side, i % side], c));
            MultiPoly::new(&field, &['x'.into(), 'y'.into()], terms).unwrap()
        });
        milliseconds(|| a.mul_geometric(&b, &3).unwrap())
    });
    row("transposed evaluation, given the tree", &|n| {
        let [a, points] = random(&field, n);
        let tree = SubproductTree::new(&field, points.coeffs());
        milliseconds(|| tree.evaluate_transposed(&a).unwrap())
    });
    Ok(())
}
