//! Factors a number by congruent squares, which a sparse kernel over GF(2) finds.
//!
//!     cargo run -p zech-algebra --example congruent_squares -- 1000036000099
//!
//! If a^2 = b^2 modulo n and a is neither b nor -b, then gcd(a - b, n) is a proper factor. Collect
//! numbers whose squares modulo n have only small prime factors. A kernel vector of the matrix of
//! their exponents modulo 2 picks some whose product is a square on both sides.
//!
//! Nothing here runs in constant time.

use std::process::ExitCode;

use num_integer::{Integer, Roots};
use rand::Rng;
use zech_algebra::matrix::SparseMatrix;
use zech_algebra::number::is_prime;
use zech_algebra::{Error, IntegersMod, PrimeField, Result, Ring};

/// The two factors of n that a^2 = b^2 gives, the smaller first; `None` if they are trivial.
pub fn factors_from(n: u64, a: u64, b: u64) -> Option<[u64; 2]> {
    let factor = a.abs_diff(b).gcd(&n);
    (1 < factor && factor < n).then(|| [factor.min(n / factor), factor.max(n / factor)])
}

/// A number whose square modulo n is a product of small primes, with the index of each of them.
struct Relation {
    root: u64,
    primes: Vec<usize>,
}

fn relation(ring: &IntegersMod, primes: &[u64], root: u64) -> Option<Relation> {
    let mut rest = ring.mul(&root, &root);
    let mut found = Vec::new();
    for (index, prime) in primes.iter().enumerate() {
        while rest > 1 && rest.is_multiple_of(*prime) {
            rest /= prime;
            found.push(index);
        }
    }
    (rest == 1).then_some(Relation { root, primes: found })
}

/// A pair with a^2 = b^2 modulo n that splits n, which must be odd and have two distinct primes.
pub fn congruent_squares(n: u64, rng: &mut dyn Rng) -> Result<[u64; 2]> {
    let ring = IntegersMod::new(n)?;
    let bits = PrimeField::new(2)?;
    // This bound balances the search for relations against the size of the matrix.
    let log = (n as f64).ln();
    let bound = 30 + (0.6 * (log * log.ln()).sqrt()).exp() as u64;
    let primes: Vec<_> = (2..bound).filter(|&p| is_prime(&p.into())).collect();
    // Just above the root of a multiple of n, squares are small modulo n.
    let roots = (1..).flat_map(|k: u128| {
        let start = (k * u128::from(n)).isqrt() as u64;
        (1..=16).map(move |step| (start + step) % n)
    });
    let mut relations = Vec::new();
    for found in roots.filter_map(|root| relation(&ring, &primes, root)) {
        relations.push(found);
        if relations.len() <= primes.len() {
            continue;
        }
        let columns = relations.iter().enumerate();
        let entries = columns.flat_map(|(j, column)| column.primes.iter().map(move |&i| (i, j, 1)));
        let matrix = SparseMatrix::new(&bits, primes.len(), relations.len(), entries)?;
        let kernel = matrix.kernel_vector(rng)?;
        let chosen: Vec<_> = (0..relations.len()).filter(|&j| kernel[j] == 1).collect();

        let a = chosen.iter().fold(1, |a, &j| ring.mul(&a, &relations[j].root));
        let mut twice: Vec<_> = chosen.iter().flat_map(|&j| &relations[j].primes).collect();
        twice.sort();
        let b = twice.iter().step_by(2).fold(1, |b, &&i| ring.mul(&b, &(primes[i] % n)));
        if factors_from(n, a, b).is_some() {
            return Ok([a, b]);
        }
        // About half the time a = ±b. Without one of its relations, that vector cannot return.
        relations.remove(chosen[0]);
    }
    Err(Error::NoSolution)
}

/// Two proper factors of n, the smaller first, and how they were found.
pub fn split(n: u64, rng: &mut dyn Rng) -> Result<([u64; 2], String)> {
    if n < 4 || is_prime(&n.into()) {
        return Err(Error::Invalid("the number has no proper factor; give a composite one"));
    }
    // Modulo 2 p^k and p^k, a square has no roots but ±b.
    if n.is_multiple_of(2) {
        return Ok(([2, n / 2], "it is even".into()));
    }
    if let Some(root) = (2..64).find_map(|k| Some(n.nth_root(k)).filter(|root| root.pow(k) == n)) {
        return Ok(([root, n / root], format!("it is a power of {root}")));
    }
    let [a, b] = congruent_squares(n, rng)?;
    Ok((factors_from(n, a, b).ok_or(Error::NoSolution)?, format!("{a}^2 = {b}^2 modulo it")))
}

fn main() -> ExitCode {
    let argument = std::env::args_os().nth(1).unwrap_or_else(|| "1000036000099".into());
    let n = argument.to_string_lossy().trim().parse();
    let n = n.map_err(|_| Error::Invalid("give a whole number below 2^64"));
    match n.and_then(|n| split(n, &mut rand::rng())) {
        Ok(([p, q], reason)) => {
            println!("{} = {p} * {q}, since {reason}", p * q);
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
