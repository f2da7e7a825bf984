//! Paired timings against FLINT, which runs in `peer.py`. Both sides get the same operands, take
//! turns, and must give the same answer. An argument keeps only the rows that contain it.

use std::fmt::Debug;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use rand::SeedableRng;
use rand::rngs::StdRng;
use zech_algebra::{BinaryField, Field, Matrix, Poly, PrimeField, Ring};

const ROUNDS: usize = 5;

struct Peer(Child);

impl Peer {
    fn start() -> Self {
        let mut python = Command::new("python3");
        python.args(["-c", include_str!("peer.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
        Self(python.spawn().expect("this benchmark needs python3"))
    }

    /// The seconds that FLINT took, and its answer.
    fn ask(&mut self, request: &str) -> Option<(f64, Vec<u64>)> {
        self.0.stdin.as_mut()?.write_all(request.as_bytes()).ok()?;
        let reply = BufReader::new(self.0.stdout.as_mut()?).lines().next()?.ok()?;
        let mut words = reply.split_whitespace();
        Some((words.next()?.parse().ok()?, words.map(|w| w.parse().ok()).collect::<Option<_>>()?))
    }

    fn row<T: Debug + Into<u64>>(
        &mut self,
        name: &str,
        [kind, operation]: [&str; 2],
        [a, b]: [&[T]; 2],
        work: impl Fn() -> Vec<T>,
    ) {
        if std::env::args().skip(1).any(|word| !word.starts_with('-') && !name.contains(&word)) {
            return;
        }
        let request = format!("[{kind:?}, {operation:?}, {a:?}, {b:?}]\n");
        let rounds = [(); ROUNDS].map(|()| {
            let (theirs, expected) = self.ask(&request).expect("run `pip install python-flint`");
            let start = Instant::now();
            let answer = work();
            let ours = start.elapsed().as_secs_f64();
            assert!(answer.into_iter().map(T::into).eq(expected), "{name}: the answers differ");
            [1e3 * ours, 1e3 * theirs, theirs / ours]
        });
        let [ours, theirs, ratio] = [0, 1, 2].map(|column| {
            let mut values = rounds.map(|round| round[column]);
            values.sort_by(f64::total_cmp);
            values[ROUNDS / 2]
        });
        println!("{name:<52} {ours:>8.2} {theirs:>9.1} {ratio:>7.1}");
    }

    fn polynomials<F: Field<Elem: Into<u64>>>(
        &mut self,
        name: &str,
        field: &F,
        job @ [_, operation]: [&str; 2],
        lengths: [usize; 2],
    ) {
        let mut rng = StdRng::seed_from_u64(1);
        let [a, b] = lengths.map(|len| Poly::random(field, len, &mut rng));
        self.row(name, job, [a.coeffs(), b.coeffs()], || match operation {
            "mul" => (&a * &b).coeffs().to_vec(),
            "gcd" => a.gcd(&b).unwrap().coeffs().to_vec(),
            _ => a.div_rem(&b).map(|(q, r)| [q.coeffs(), r.coeffs()].concat()).unwrap(),
        });
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (binary, prime) = (BinaryField::standard(16)?, PrimeField::new((1 << 60) - 93)?);
    let mut peer = Peer::start();
    println!("{:<52} {:>8} {:>9} {:>7}", "work", "zech ms", "FLINT ms", "ratio");
    for (kind, form) in [("binary", "FLINT's default"), ("zech", "FLINT's Zech form")] {
        let name = |work| format!("GF(2^16), {form}: {work}");
        peer.polynomials(&name("product at 2^14"), &binary, [kind, "mul"], [1 << 14; 2]);
        peer.polynomials(&name("gcd at 2^12"), &binary, [kind, "gcd"], [1 << 12; 2]);
    }
    for (work, operation, lengths) in [
        ("product at 2^16", "mul", [1 << 16; 2]),
        ("2^17 divided by 2^16", "div_rem", [1 << 17, 1 << 16]),
        ("gcd at 2^14", "gcd", [1 << 14; 2]),
    ] {
        peer.polynomials(&format!("2^60 - 93: {work}"), &prime, ["prime", operation], lengths);
    }

    let (n, mut rng) = (512, StdRng::seed_from_u64(1));
    let entries = |m: &Matrix<_>| (0..n).flat_map(|i| m.row(i)).copied().collect::<Vec<u64>>();
    let [a, b] = [(); 2].map(|()| Matrix::from_fn(&prime, n, n, |_, _| prime.random(&mut rng)));
    let operands = [&entries(&a)[..], &entries(&b)];
    peer.row("2^60 - 93: 512 x 512 matrix product", ["matrix", "mul"], operands, || {
        entries(&(&a * &b))
    });
    peer.0.wait()?;
    Ok(())
}
