//! Roots modulo any number, from those modulo each of its prime powers.
//!
//! Modulo p^e the roots form few residue classes, however many they are. They are counted as
//! classes, and listed only once the count is known to be within the limit.

use alloc::vec::Vec;

use num_traits::{One, Zero};
use rand::Rng;

use super::hensel::representatives;
use crate::error::within;
use crate::{BigInt, BigIntegersMod, BigPrimeField, BigUint, Integers, Poly, Result, Ring};
use crate::{euclid, number};

/// Modulo n there can be far more roots than the degree.
const ROOT_LIMIT: u64 = 1 << 16;

/// The numbers `residue` + `step` x.
struct Class {
    residue: BigInt,
    step: BigInt,
}

/// All the roots modulo n, in increasing order; those of x^2 - a are the square roots of a. It
/// factors n, and refuses to list more than 65,536 roots.
pub fn roots_mod(poly: &Poly<Integers>, n: &BigUint, rng: &mut dyn Rng) -> Result<Vec<BigUint>> {
    let mut by_prime = Vec::new();
    let mut count = BigInt::one();
    for (p, exponent) in number::factor(n, rng)? {
        let modulus = BigInt::from(p.pow(exponent));
        let classes = root_classes(poly, &p, exponent, rng)?;
        if classes.is_empty() {
            return Ok(Vec::new());
        }
        count *= classes.iter().map(|class| &modulus / &class.step).sum::<BigInt>();
        by_prime.push((classes, modulus));
    }
    within(u64::try_from(count).unwrap_or(u64::MAX), ROOT_LIMIT, "roots")?;
    let mut combined = vec![euclid::crt(&Integers, &[])?];
    for (classes, modulus) in by_prime {
        let mut extended = Vec::new();
        for Class { residue: mut root, step } in classes {
            while root < modulus {
                for known in &combined {
                    let congruences = [known.clone(), (root.clone(), modulus.clone())];
                    extended.push(euclid::crt(&Integers, &congruences)?);
                }
                root += &step;
            }
        }
        combined = extended;
    }
    let mut roots: Vec<_> = combined.into_iter().map(|(root, _)| root.into_parts().1).collect();
    roots.sort();
    Ok(roots)
}

/// Disjoint classes that hold exactly the roots modulo p^exponent.
fn root_classes(
    poly: &Poly<Integers>,
    p: &BigUint,
    exponent: u32,
    rng: &mut dyn Rng,
) -> Result<Vec<Class>> {
    let field = BigPrimeField::new(p.clone())?;
    let prime = BigInt::from(p.clone());
    let mut classes = Vec::new();
    // A member of such a class is a root exactly if its x is one of the polynomial, to the precision.
    let mut pending =
        vec![(Class { residue: BigInt::ZERO, step: BigInt::one() }, poly.clone(), exponent)];
    while let Some((class, mut poly, mut precision)) = pending.pop() {
        while precision > 0 && poly.coeffs.iter().all(|c| (c % &prime).is_zero()) {
            poly = poly.map(&Integers, |c| c / &prime);
            precision -= 1;
        }
        if precision == 0 {
            classes.push(class);
            continue;
        }
        let part = |x: BigUint, step: &BigInt| Class {
            residue: &class.residue + &class.step * BigInt::from(x),
            step: &class.step * step,
        };
        let image = poly.to_ring(&field);
        let slope = image.derivative();
        for root in image.roots(rng)? {
            if precision == 1 {
                classes.push(part(root, &prime));
            } else if !slope.eval(&root).is_zero() {
                classes.push(part(poly.hensel_lift(&root, p, precision)?, &prime.pow(precision)));
            } else {
                let ring = BigIntegersMod::new(p.pow(precision))?;
                let inner = Poly::new(&ring, [root.clone(), ring.integer(&prime)]);
                let closer = representatives(&poly.to_ring(&ring).compose(&inner)?);
                pending.push((part(root, &prime), closer, precision));
            }
        }
    }
    Ok(classes)
}
