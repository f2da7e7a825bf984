//! The Gaussian integers.

use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rand::Rng;

use super::{Domain, Euclidean, Integers, Ring};
use crate::{BigInt, BigUint, Complex, format};

type Gaussian = Complex<BigInt>;

/// Z\[i\].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gaussians;

impl Ring for Gaussians {
    type Elem = Gaussian;

    fn zero(&self) -> Gaussian {
        Gaussian::zero()
    }
    fn one(&self) -> Gaussian {
        Gaussian::one()
    }
    fn add(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        a + b
    }
    fn sub(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        a - b
    }
    fn mul(&self, a: &Gaussian, b: &Gaussian) -> Gaussian {
        a * b
    }
    fn inv(&self, a: &Gaussian) -> Option<Gaussian> {
        a.norm_sqr().is_one().then(|| a.conj())
    }
    fn integer(&self, n: &BigInt) -> Gaussian {
        n.clone().into()
    }
    fn characteristic(&self) -> BigUint {
        BigUint::ZERO
    }
    fn random(&self, rng: &mut dyn Rng) -> Gaussian {
        Gaussian::new(Integers.random(rng), Integers.random(rng))
    }
    fn format(&self, a: &Gaussian) -> String {
        let parts = [(&a.re, ""), (&a.im, "i")].into_iter().filter(|(part, _)| !part.is_zero());
        format::sum(parts.map(|(part, unit)| (part.to_string(), unit.into())))
    }
    fn div(&self, a: &Gaussian, b: &Gaussian) -> Option<Gaussian> {
        self.div_rem(a, b).filter(|(_, rest)| rest.is_zero()).map(|(quotient, _)| quotient)
    }
}

impl Domain for Gaussians {}

/// The quotient is the nearest, and the preferred associate lies in the first quadrant.
impl Euclidean for Gaussians {
    fn div_rem(&self, a: &Gaussian, b: &Gaussian) -> Option<(Gaussian, Gaussian)> {
        let norm = Some(b.norm_sqr()).filter(|norm| !norm.is_zero())?;
        let nearest = |part: BigInt| (part * 2u8 + &norm).div_floor(&(&norm * 2u8));
        let Complex { re, im } = a * b.conj();
        let quotient = Gaussian::new(nearest(re), nearest(im));
        let rest = a - &quotient * b;
        Some((quotient, rest))
    }

    fn normalizer(&self, a: &Gaussian) -> Gaussian {
        let is_preferred = |a: Gaussian| a.re.is_positive() && !a.im.is_negative();
        let i = Gaussian::i();
        let mut units = super::powers(self, &i).take(4);
        units.find(|unit| is_preferred(unit * a)).unwrap_or_else(Gaussian::one)
    }
}
