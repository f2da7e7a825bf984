//! Diffie and Hellman's key exchange at toy size, and its break by baby steps and giant steps.
//!
//!     cargo run -p zech-algebra --example diffie_hellman
//!
//! The exchange costs about log p products and the break about sqrt p, so a 36-bit prime falls at
//! once. Nothing here runs in constant time, and none of it is fit to protect anything.

use rand::RngExt;
use zech_algebra::group::{discrete_log, primitive_element};
use zech_algebra::{PrimeField, Result, Ring};

/// The largest prime below 2^36.
pub const PRIME: u64 = (1 << 36) - 5;

/// What two parties with these secret exponents send, and the key that each then computes.
pub fn exchange(field: &PrimeField, base: u64, [a, b]: [u64; 2]) -> ([u64; 2], [u64; 2]) {
    let sent = [field.pow(&base, a), field.pow(&base, b)];
    (sent, [field.pow(&sent[1], a), field.pow(&sent[0], b)])
}

/// The first party's exponent and the key, from nothing but what was sent.
pub fn eavesdrop(field: &PrimeField, base: u64, sent: [u64; 2]) -> Result<(u64, u64)> {
    let exponent = discrete_log(field, &base, &sent[0], field.modulus() - 1)?;
    Ok((exponent, field.pow(&sent[1], exponent)))
}

fn main() -> Result<()> {
    let field = PrimeField::new(PRIME)?;
    let mut rng = rand::rng();
    let base = primitive_element(&field, &mut rng)?;
    let secrets = [(); 2].map(|()| rng.random_range(1..PRIME - 1));
    let (sent, keys) = exchange(&field, base, secrets);
    println!("public: the prime {PRIME} and the generator {base}");
    for (party, i) in [("A", 0), ("B", 1)] {
        println!("{party} picks {}, sends {} and gets the key {}", secrets[i], sent[i], keys[i]);
    }
    let (exponent, key) = eavesdrop(&field, base, sent)?;
    println!("an eavesdropper finds the exponent {exponent} and the key {key}");
    Ok(())
}
