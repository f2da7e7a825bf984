//! Between sparse polynomials and dense ones.

use super::product::MAX_SLOTS;
use crate::error::within;
use crate::{Error, MultiPoly, MultiPolyRing, Poly, PolyRing, Result, Ring, Variable};

impl<R: Ring> MultiPoly<R> {
    /// The dense polynomial in `x`. No other variable may occur.
    pub fn to_poly(&self, x: Variable) -> Result<Poly<R>> {
        let mut coeffs = vec![self.ring.zero(); self.dense_len(&[x])?];
        self.terms.iter().for_each(|(monomial, c)| coeffs[monomial[0] as usize] = c.clone());
        Ok(Poly::raw(&self.ring, coeffs))
    }

    /// The polynomial in `y` whose coefficients are polynomials in `x`. No other variable may occur.
    pub fn to_bivariate(&self, x: Variable, y: Variable) -> Result<Poly<PolyRing<R>>> {
        self.dense_len(&[x, y])?;
        let rows: Result<_> = self.collect(y)?.coeffs().iter().map(|c| c.to_poly(x)).collect();
        Ok(Poly::raw(&PolyRing::new(self.ring.clone(), &x.to_string()), rows?))
    }

    /// The polynomial in `x` whose coefficients hold the other variables.
    pub fn collect(&self, x: Variable) -> Result<Poly<MultiPolyRing<R>>> {
        let len = self.degree_in(x).map_or(0, |degree| u64::from(degree) + 1);
        within(len, MAX_SLOTS, "coefficients of a dense polynomial")?;
        let mut coeffs = vec![self.with([]); len as usize];
        let place = self.place(x);
        for (monomial, c) in &self.terms {
            let mut rest = monomial.clone();
            let power = place.map_or(0, |place| std::mem::take(&mut rest[place]));
            rest[0] -= power;
            coeffs[power as usize].add_term(&rest, c.clone());
        }
        Ok(Poly::raw(&MultiPolyRing::new(self.ring.clone(), &self.variables), coeffs))
    }

    /// A dense polynomial in `x`, which is one of `variables` unless the polynomial is constant.
    pub fn from_poly(poly: &Poly<R>, variables: &[Variable], x: Variable) -> Result<Self> {
        if poly.degree() > Some(0) && !variables.contains(&x) {
            return Err(Error::Invalid("the polynomial's variable is not among those given"));
        }
        let exponents = |power: u32| variables.iter().map(move |&v| if v == x { power } else { 0 });
        let present = (0..).zip(poly.coeffs()).filter(|(_, c)| !poly.ring().is_zero(c));
        let terms = present.map(|(power, c)| (Vec::from_iter(exponents(power)), c.clone()));
        Self::new(poly.ring(), variables, terms)
    }

    /// The inverse of [`to_bivariate`](Self::to_bivariate), in the variables `[x, y]`.
    pub fn from_bivariate(poly: &Poly<PolyRing<R>>, x: Variable, y: Variable) -> Result<Self> {
        let rows = (0..).zip(poly.coeffs());
        let terms = rows
            .flat_map(|(j, row)| (0..).zip(row.coeffs()).map(move |(i, c)| ([i, j], c.clone())));
        Self::new(poly.ring().base(), &[x, y], terms)
    }

    /// The size of the dense form in these variables, which must be all that occur.
    fn dense_len(&self, variables: &[Variable]) -> Result<usize> {
        if self.variables.iter().any(|&v| !variables.contains(&v) && self.degree_in(v) > Some(0)) {
            return Err(Error::Invalid("the polynomial has another variable than those given"));
        }
        let sides = variables.iter().map(|&v| u64::from(self.degree_in(v).unwrap_or(0)) + 1);
        let len = sides.fold(1, u64::saturating_mul);
        within(len, MAX_SLOTS, "coefficients of a dense polynomial").map(|()| len as usize)
    }
}
