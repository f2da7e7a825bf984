//! The growth of Wiedemann's solver, and the cutoffs of the dense algorithms. The argument
//! `wiedemann` or `cutoffs` keeps one of the two.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::matrix::SparseMatrix;
use zech_algebra::{BinaryField, Integers, Matrix, PrimeField, Rationals, Result, Ring};

const ROUNDS: usize = 3;
const ENTRIES_PER_ROW: usize = 10;

/// Runs the jobs in turns. For each, the medians of its seconds and of its time over the first's.
fn race<T>(jobs: &[impl Fn() -> T]) -> Vec<[f64; 2]> {
    let seconds = |job: &dyn Fn() -> T| {
        let start = Instant::now();
        let runs = (1..).find(|_| {
            black_box(job());
            start.elapsed() > Duration::from_millis(3)
        });
        start.elapsed().as_secs_f64() / runs.unwrap_or(1) as f64
    };
    let rounds = [(); ROUNDS].map(|()| jobs.iter().map(|job| seconds(job)).collect::<Vec<_>>());
    let median = |value: &dyn Fn(&Vec<f64>) -> f64| {
        let mut values = rounds.each_ref().map(value);
        values.sort_by(f64::total_cmp);
        values[ROUNDS / 2]
    };
    (0..jobs.len()).map(|i| [median(&|r| r[i]), median(&|r| r[i] / r[0])]).collect()
}

/// A job that solves a random system and checks the solution.
fn sparse_system(field: &PrimeField, n: usize) -> Result<impl Fn()> {
    let rng = &mut StdRng::seed_from_u64(1);
    let mut entries = Vec::new();
    for i in 0..n {
        // One entry lies on the diagonal, so that no column is empty.
        let offsets = rand::seq::index::sample(rng, n - 1, ENTRIES_PER_ROW - 1);
        let columns = offsets.into_iter().map(|offset| (i + 1 + offset) % n).chain([i]);
        entries.extend(columns.map(|j| (i, j, field.random(rng))));
    }
    let matrix = SparseMatrix::new(field, n, n, entries)?;
    let x: Vec<_> = (0..n).map(|_| field.random(rng)).collect();
    let b = matrix.mul_vector(&x)?;
    Ok(move || assert_eq!(matrix.solve(&b, &mut StdRng::seed_from_u64(2)).as_ref(), Ok(&x)))
}

fn wiedemann(field: &PrimeField) -> Result<()> {
    let sizes = [1_000, 2_000, 5_000, 10_000];
    let jobs: Vec<_> = sizes.iter().map(|&n| sparse_system(field, n)).collect::<Result<_>>()?;
    println!("Wiedemann's solver modulo 2^60 - 93, with {ENTRIES_PER_ROW} entries a row");
    println!("{:>6} {:>8} {:>7} {:>14}", "n", "seconds", "growth", "growth of n^2");
    for (n, [seconds, growth]) in sizes.into_iter().zip(race(&jobs)) {
        println!("{n:>6} {seconds:>8.3} {growth:>7.1} {:>14}", (n / sizes[0]).pow(2));
    }
    Ok(())
}

type Method<R, T> = fn(&Matrix<R>) -> Result<T>;

/// At each size, the time of the second method over that of the first.
fn compare<R: Ring, T>(name: &str, ring: &R, sizes: &[usize], methods: [Method<R, T>; 2]) {
    let cell = |&n: &usize| {
        let a = &Matrix::random(ring, n, n, &mut StdRng::seed_from_u64(1));
        format!(" {n:>4}:{:<5.2}", race(&methods.map(|method| move || method(a)))[1][1])
    };
    println!("{name:<36}{}", sizes.iter().map(cell).collect::<String>());
}

fn strassen<R: Ring>(name: &str, ring: &R, sizes: &[usize]) {
    let methods: [Method<R, _>; 2] =
        [|a| a.mul_strassen(a, a.rows()), |a| a.mul_strassen(a, a.rows() - 1)];
    compare(&format!("{name}: one level of Strassen"), ring, sizes, methods);
}

fn cutoffs(field: &PrimeField) -> Result<()> {
    println!("The time of each algorithm over that of the simpler one, by size");
    let products: [Method<_, _>; 2] = [|a| a.mul_classical(a), |a| a.mul_winograd(a)];
    compare("2^60 - 93: Winograd", field, &[8, 16, 24, 32, 48, 64, 128], products);
    strassen("2^60 - 93", field, &[128, 192, 256, 384, 512, 768]);
    strassen("GF(2^16)", &BinaryField::standard(16)?, &[12, 16, 24, 32, 48, 64]);
    strassen("Z", &Integers, &[16, 24, 32, 48, 64, 96]);
    let determinants: [Method<Rationals, _>; 2] =
        [|a| a.determinant(), |a| a.determinant_multimodular()];
    compare("Q: multimodular determinant", &Rationals, &[3, 4, 6, 8, 16, 32], determinants);
    let polys: [Method<Rationals, _>; 2] = [|a| a.minpoly(), |a| a.minpoly_multimodular()];
    compare("Q: multimodular minimal polynomial", &Rationals, &[2, 3, 4, 6, 8, 12], polys);
    Ok(())
}

fn main() -> Result<()> {
    let field = PrimeField::new((1 << 60) - 93)?;
    let is_left_out = |other: &str| std::env::args().any(|word| word == other);
    if !is_left_out("cutoffs") {
        wiedemann(&field)?;
    }
    if !is_left_out("wiedemann") {
        cutoffs(&field)?;
    }
    Ok(())
}
