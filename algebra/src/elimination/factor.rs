//! Factoring in two variables: the reduction to squarefree polynomials.

use rand::Rng;

use super::{Bivariate, Eliminable, lifting, pth_root};
use crate::poly::Factors;
use crate::{Error, Poly, PolyRing, Result};

impl<F: Eliminable> Bivariate<F> {
    /// The irreducible factors in F\[x, y\] with their multiplicities, in order of degree in y and
    /// then in x. The leading coefficient in y of each is monic in x, so their product times
    /// `self.leading().leading()` is the polynomial.
    ///
    /// It factors at one value of x, lifts by Hensel's lemma and recombines by linear algebra, so
    /// the rest takes polynomial time however many factors that value gives.
    ///
    /// ```
    /// use zech_algebra::{Expr, MultiPoly, Rationals};
    ///
    /// let [x, y] = ['x', 'y'].map(Into::into);
    /// let f = "y^3 - x^3".parse::<Expr>()?.expand_in(&Rationals, &[x, y])?.to_bivariate(x, y)?;
    /// let factors = f.factor_bivariate(&mut rand::rng())?;
    /// assert_eq!(MultiPoly::from_bivariate(&factors[1].0, x, y)?.to_string(), "x^2 + x*y + y^2");
    /// # Ok::<(), zech_algebra::Error>(())
    /// ```
    pub fn factor_bivariate(&self, rng: &mut dyn Rng) -> Result<Factors<PolyRing<F>>> {
        if self.is_zero() {
            return Err(Error::ZeroPolynomial);
        }
        let (content, mut rest) = self.split_content()?;
        let in_x = F::factor(&content, rng)?.into_iter();
        let mut factors: Vec<_> = in_x.map(|(f, count)| (self.with(vec![f]), count)).collect();
        let derivative = rest.derivative();
        if !derivative.is_zero() {
            // This has each factor once, but for those that leave no trace in the derivative.
            let separable = rest.over(&rest.gcd_bivariate(&derivative)?);
            for factor in lifting::factor_separable(&separable, rng)? {
                let mut count = 0;
                while let Some(quotient) = rest.div_exact(&factor) {
                    rest = quotient;
                    count += 1;
                }
                factors.push((factor, count));
            }
        }
        if rest.len() > 1 {
            factors.extend(rest.factor_inseparable(rng)?);
        }
        factors.sort_by_key(|(factor, _)| (factor.len(), factor.degree_in_x()));
        Ok(factors)
    }

    /// The factors of a polynomial in x and y^p, for the characteristic p.
    fn factor_inseparable(&self, rng: &mut dyn Rng) -> Result<Factors<PolyRing<F>>> {
        let swapped = self.swap_variables();
        if !swapped.derivative().is_zero() {
            let factors = swapped.factor_bivariate(rng)?.into_iter();
            return Ok(factors
                .map(|(f, count)| (f.swap_variables().normalized(), count))
                .collect());
        }
        // Both derivatives vanish, so it is a p-th power.
        let p = usize::try_from(self.ring().base().characteristic()).expect("p divides the degree");
        let root = self.with(self.coeffs().iter().step_by(p).map(|c| pth_root(c, p)).collect());
        Ok(root.factor_bivariate(rng)?.into_iter().map(|(f, count)| (f, count * p)).collect())
    }

    /// f(y, x).
    fn swap_variables(&self) -> Self {
        let column = |power: usize| -> Poly<F> { self.map(self.ring().base(), |c| c.coeff(power)) };
        self.with((0..=self.degree_in_x()).map(column).collect())
    }
}
