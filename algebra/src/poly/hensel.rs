//! Hensel lifting of a factorization modulo p, down a tree of products. Each step squares the modulus.

use alloc::boxed::Box;
use alloc::vec::Vec;

use num_integer::Integer;

use super::Modulus;
use crate::number::inverse_mod;
use crate::{BigInt, BigIntegersMod, Error, Integers, IntegersMod, Poly, PrimeField, Result, Ring};

/// The monic factors of a polynomial over Z, modulo a power of p.
pub(super) struct HenselTree {
    root: Node,
    modulus: BigInt,
}

struct Node {
    /// The product of the factors below, with coefficients from 0 to the modulus less 1.
    product: Poly<Integers>,
    /// The inverse of the sibling's product modulo this one's, to half the precision at least.
    sibling_inverse: Poly<Integers>,
    children: Option<Box<[Node; 2]>>,
}

/// The coefficients as the integers that they are stored as.
pub(super) fn representatives<R: Ring<Elem: Into<BigInt>>>(poly: &Poly<R>) -> Poly<Integers> {
    poly.map(&Integers, |c| c.clone().into())
}

impl HenselTree {
    /// From the monic, coprime factors modulo p, of which there is at least one.
    pub fn new(factors: &[Poly<PrimeField>]) -> Result<Self> {
        Ok(Self { root: Node::new(factors)?, modulus: factors[0].ring.modulus().into() })
    }

    pub fn modulus(&self) -> &BigInt {
        &self.modulus
    }

    /// The factors, in the order given.
    pub fn factors(&self) -> Vec<&Poly<Integers>> {
        let mut factors = Vec::new();
        let mut pending = vec![&self.root];
        while let Some(node) = pending.pop() {
            match &node.children {
                Some(children) => pending.extend(children.iter().rev()),
                None => factors.push(&node.product),
            }
        }
        factors
    }

    /// Lifts the factors of `target` to the square of the modulus.
    pub fn square_modulus(&mut self, target: &Poly<Integers>) -> Result<()> {
        let square = &self.modulus * &self.modulus;
        let scale = inverse_mod(&target.leading(), &square).ok_or(Error::NotAUnit)?;
        self.root.product = target.map(&Integers, |c| (c * &scale).mod_floor(&square));
        let modulus = &self.modulus;
        match u64::try_from(modulus) {
            Ok(word) => self.root.lift_children(&IntegersMod::new(word)?, modulus)?,
            Err(_) => {
                let ring = BigIntegersMod::new(modulus.magnitude().clone())?;
                self.root.lift_children(&ring, modulus)?;
            }
        }
        self.modulus = square;
        Ok(())
    }
}

impl Node {
    fn new(factors: &[Poly<PrimeField>]) -> Result<Self> {
        let sibling_inverse = Poly::zero(&Integers);
        if let [factor] = factors {
            return Ok(Self { product: representatives(factor), sibling_inverse, children: None });
        }
        // Halving the degree, not the count, keeps a large factor out of the deep levels.
        let degree = |factors: &[Poly<_>]| factors.iter().map(|f| f.len() - 1).sum::<usize>();
        let is_left = |&count: &usize| 2 * degree(&factors[..count]) <= degree(factors);
        let (left, right) =
            factors.split_at((1..factors.len()).take_while(is_left).last().unwrap_or(1));
        let mut children = [Self::new(left)?, Self::new(right)?];
        let [g, h] = children.each_ref().map(|child| child.product.to_ring(&factors[0].ring));
        let [_, s, t] = g.xgcd(&h)?;
        children[0].sibling_inverse = representatives(&t);
        children[1].sibling_inverse = representatives(&s);
        let product = representatives(&(g * h));
        Ok(Self { product, sibling_inverse, children: Some(children.into()) })
    }

    /// Lifts all below a node that is already right modulo m^2. The ring is Z/m.
    fn lift_children<R: Ring<Elem: Into<BigInt>>>(&mut self, ring: &R, m: &BigInt) -> Result<()> {
        let Some(children) = &mut self.children else { return Ok(()) };
        // If f = g h + m e, then g gains m (e / h modulo g), and h likewise.
        let error = &self.product - &children[0].product * &children[1].product;
        let error = error.map(ring, |c| ring.integer(&(c / m)));
        let images = children.each_ref().map(|child| child.product.to_ring(ring));
        for (i, child) in children.iter_mut().enumerate() {
            let own = Modulus::new(images[i].clone())?;
            let rough = child.sibling_inverse.to_ring(ring);
            let nearly_one = own.rem(&(&rough * own.rem(&images[1 - i])));
            let inverse = own.rem(&(rough * (Poly::from_ints(ring, &[2]) - nearly_one)));
            let gain = own.rem(&(&inverse * own.rem(&error)));
            child.product = &child.product + representatives(&gain).scale(m);
            child.sibling_inverse = representatives(&inverse);
            child.lift_children(ring, m)?;
        }
        Ok(())
    }
}
