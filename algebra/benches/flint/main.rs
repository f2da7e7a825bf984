//! Paired timings against FLINT. Both sides get the same operands, take turns, and must give the
//! same answer. An argument keeps only the rows that contain it.

mod jobs;
mod peer;

use std::fmt::{Debug, Display};

use peer::{Peer, words};
use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::{BinaryField, Field, Matrix, Poly, PrimeField};

/// For `peer.py`.
fn request<T: Debug>([kind, operation]: [&str; 2], [a, b]: [&[T]; 2]) -> String {
    format!("[{kind:?}, {operation:?}, {a:?}, {b:?}]")
}

fn polynomials<F: Field<Elem: Display>>(
    peer: &mut Peer,
    name: &str,
    field: &F,
    job @ [_, operation]: [&str; 2],
    lengths: [usize; 2],
) {
    let mut rng = StdRng::seed_from_u64(1);
    let [a, b] = lengths.map(|len| Poly::random(field, len, &mut rng));
    let work = || match operation {
        "mul" => vec![&a * &b],
        "gcd" => vec![a.gcd(&b).unwrap()],
        _ => <[_; 2]>::from(a.div_rem(&b).unwrap()).into(),
    };
    let answer = |polys: Vec<Poly<F>>| words(polys.iter().flat_map(Poly::coeffs));
    peer.row(name, || request(job, [a.coeffs(), b.coeffs()]), work, answer);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let binary = BinaryField::standard(16)?;
    let prime = PrimeField::new((1 << 60) - 93)?;
    let mut peer = Peer::start(include_str!("peer.py"));
    println!("{:<52} {:>8} {:>9} {:>7}", "work", "zech ms", "FLINT ms", "ratio");
    for (kind, form) in [("binary", "FLINT's default"), ("zech", "FLINT's Zech form")] {
        let name = |work| format!("GF(2^16), {form}: {work}");
        polynomials(&mut peer, &name("product at 2^14"), &binary, [kind, "mul"], [1 << 14; 2]);
        polynomials(&mut peer, &name("gcd at 2^12"), &binary, [kind, "gcd"], [1 << 12; 2]);
    }
    for (work, operation, lengths) in [
        ("product at 2^16", "mul", [1 << 16; 2]),
        ("2^17 divided by 2^16", "div_rem", [1 << 17, 1 << 16]),
        ("gcd at 2^14", "gcd", [1 << 14; 2]),
    ] {
        let name = format!("2^60 - 93: {work}");
        polynomials(&mut peer, &name, &prime, ["prime", operation], lengths);
    }

    let mut rng = StdRng::seed_from_u64(1);
    let entries = |m: &Matrix<_>| Vec::<u64>::from_iter((0..512).flat_map(|i| m.row(i).to_vec()));
    let [a, b] = [(); 2].map(|()| Matrix::random(&prime, 512, 512, &mut rng));
    peer.row(
        "2^60 - 93: 512 x 512 matrix product",
        || request(["matrix", "mul"], [&entries(&a), &entries(&b)]),
        || &a * &b,
        |product| words(entries(&product)),
    );
    peer.stop()?;

    let mut peer = Peer::start(include_str!("jobs.py"));
    jobs::run(&mut peer)?;
    Ok(peer.stop()?)
}
