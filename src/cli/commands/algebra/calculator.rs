//! Reading and printing in one ring, and the operations that make sense in any.

use std::rc::Rc;

use zech_algebra::expr::Coefficients;
use zech_algebra::poly::Modulus;
use zech_algebra::{Error, Expr, Integers, Matrix, MultiPoly, Poly, Series, Variable};

use super::operand::Operands;
use super::operation::{Operation, Pair};
use super::{Answer, Result, limits};
use crate::cli::report::outcome::Failure;

type Read<R> = Box<dyn Fn(&Expr, &[Variable]) -> Result<MultiPoly<R>, Error>>;
type Evaluate<T> = Box<dyn Fn(&Expr) -> Result<T, Error>>;
type Lower<T> = Box<dyn Fn(&T) -> Result<T>>;

pub const NEEDS_A_FIELD: &str =
    "this needs a field; use --over Q, or a prime modulus such as --over 'GF(7)'";

/// Works in `ring`. Z and Z/n borrow the algorithms of Q, by reading and printing in their own way.
pub struct Calculator<R: Coefficients> {
    pub ring: R,
    pub operands: Rc<Operands>,
    /// Expands an expression in some variables.
    pub read: Read<R>,
    /// The value of an expression without variables.
    pub evaluate: Evaluate<R::Elem>,
    /// Takes a coefficient of a result into the user's ring.
    pub lower: Lower<R::Elem>,
}

impl<R: Coefficients + 'static> Calculator<R> {
    pub fn new(ring: R, operands: &Rc<Operands>) -> Self {
        let [for_polys, for_constants] = [ring.clone(), ring.clone()];
        Self {
            ring,
            operands: operands.clone(),
            read: Box::new(move |expr, variables| expr.expand_in(&for_polys, variables)),
            evaluate: Box::new(move |expr| expr.eval(&for_constants, &[])),
            lower: Box::new(|c| Ok(c.clone())),
        }
    }
}

impl<R: Coefficients> Calculator<R> {
    /// The variable of expressions that may have only one.
    pub fn variable<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Result<Variable> {
        match Expr::variables(&self.ring, exprs)[..] {
            [] => Ok('x'.into()),
            [x] => Ok(x),
            [x, y, ..] => Err(Failure::new(format!(
                "this operation takes one variable, and here are both {x} and {y}"
            ))),
        }
    }

    pub fn poly(&self, expr: &Expr, x: Variable) -> Result<Poly<R>> {
        match expr.expand_dense(&self.ring, x) {
            Some(poly) => Ok(poly),
            None => Ok((self.read)(expr, &[x])?.to_poly(x)?),
        }
    }

    /// Polynomials in one variable, and that variable.
    pub fn polys<const N: usize>(&self, words: [&str; N]) -> Result<([Poly<R>; N], Variable)> {
        self.in_one_variable(&self.operands.expressions(words)?)
    }

    pub fn in_one_variable<const N: usize>(
        &self,
        exprs: &[Expr; N],
    ) -> Result<([Poly<R>; N], Variable)> {
        let x = self.variable(exprs)?;
        let polys: Vec<_> = exprs.iter().map(|expr| self.poly(expr, x)).collect::<Result<_>>()?;
        Ok((polys.try_into().expect("one for each expression"), x))
    }

    pub fn equation(&self, word: &str) -> Result<(Poly<R>, Variable)> {
        let expr = self.operands.equation(word)?;
        let x = self.variable([&expr])?;
        Ok((self.poly(&expr, x)?, x))
    }

    pub fn constants<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> Result<Vec<R::Elem>> {
        let mut total = 0.0;
        let constant = |expr: &Expr| {
            if let Some(x) = Expr::variables(&self.ring, [expr]).first() {
                return Err(Failure::new(format!("expected a constant, found the variable {x}")));
            }
            let value = (self.evaluate)(expr)?;
            total += self.ring.bits(&value);
            limits::check(total as u64, Expr::MAX_TOTAL_BITS, "bits in a list").map(|()| value)
        };
        exprs.into_iter().map(constant).collect()
    }

    pub fn matrix(&self, rows: &[Vec<Expr>]) -> Result<Matrix<R>> {
        let width = rows.first().map_or(0, Vec::len);
        limits::MATRIX.check(&self.ring, rows.len().max(width))?;
        let entries = self.constants(rows.iter().flatten())?;
        Ok(Matrix::from_fn(&self.ring, rows.len(), width, |i, j| entries[i * width + j].clone()))
    }

    pub fn system(&self, m: &str, v: &str) -> Result<(Matrix<R>, Vec<R::Elem>)> {
        let matrix = self.matrix(&self.operands.matrix(m)?)?;
        let vector = self.operands.vector(v)?;
        if matrix.rows() != vector.len() {
            let rows = matrix.rows();
            let found = vector.len();
            return Err(Failure::new(format!("V has length {found}, and M needs length {rows}")));
        }
        Ok((matrix, self.constants(&vector)?))
    }

    pub fn show(&self, poly: &Poly<R>, x: Variable) -> Result<String> {
        let coeffs: Vec<_> = poly.coeffs().iter().map(&self.lower).collect::<Result<_>>()?;
        Ok(Poly::new(&self.ring, coeffs).format_in(&x.to_string()))
    }

    pub fn show_polys(&self, polys: &[Poly<R>], x: Variable) -> Result<Answer> {
        Ok(Answer::new(polys.iter().map(|poly| self.show(poly, x)).collect::<Result<Vec<_>>>()?))
    }

    pub fn show_values(&self, values: &[R::Elem]) -> Result<Answer> {
        let show = |value| Ok(self.ring.format(&(self.lower)(value)?));
        Ok(Answer::new(values.iter().map(show).collect::<Result<Vec<_>>>()?))
    }

    pub fn show_sparse(&self, poly: &MultiPoly<R>) -> Result<Answer> {
        let terms = poly.terms().map(|(exponents, c)| Ok((exponents, (self.lower)(c)?)));
        let terms: Vec<_> = terms.collect::<Result<_>>()?;
        Ok(Answer::new([MultiPoly::new(&self.ring, poly.variables(), terms)?]))
    }

    pub fn run_in_ring(&self, operation: &Operation) -> Result<Answer> {
        match operation {
            Operation::Expand { p } => {
                let expr = self.operands.expression(p)?;
                let variables = Expr::variables(&self.ring, [&expr]);
                if let [x] = variables[..]
                    && let Some(poly) = expr.expand_dense(&self.ring, x)
                {
                    return self.show_polys(&[poly], x);
                }
                Ok(Answer::new([(self.read)(&expr, &variables)?]))
            }
            Operation::Divrem(Pair { a, b }) => {
                let (pair, x) = self.polys([a, b])?;
                self.divrem(&pair, x)
            }
            Operation::Series { n, d, precision } => self.series(n, d, precision),
            Operation::Compose { g, h, modulus } => self.compose(g, h, modulus.as_deref()),
            Operation::Eval { p, x } => self.eval(p, x),
            Operation::Interpolate { points } => {
                let points = self.operands.pairs(points)?;
                limits::ITEMS.check(&self.ring, points.len())?;
                let xs = self.constants(points.iter().map(|(x, _)| x))?;
                let ys = self.constants(points.iter().map(|(_, y)| y))?;
                self.show_polys(&[Poly::interpolate(&self.ring, &xs, &ys)?], 'x'.into())
            }
            Operation::Dlog { .. } | Operation::Field => {
                Err(Failure::new("this needs a finite field; add one, such as --over 'GF(2^4)'"))
            }
            _ => Err(Failure::new(NEEDS_A_FIELD)),
        }
    }

    pub fn divrem(&self, [a, b]: &[Poly<R>; 2], x: Variable) -> Result<Answer> {
        let degree = b.degree().ok_or(Error::DivisionByZero)?;
        limits::inverse(&b.reverse(degree + 1), a.coeffs().len().saturating_sub(degree))?;
        self.show_polys(&<[_; 2]>::from(a.div_rem(b)?), x)
    }

    fn series(&self, n: &str, d: &str, precision: &str) -> Result<Answer> {
        let ([n, d], x) = self.polys([n, d])?;
        // The precision is an integer whatever the ring.
        let count = match Operands::default().expression(precision)?.eval(&Integers, &[]) {
            Err(error @ Error::Limit { .. }) => return Err(error.into()),
            count => count.ok().and_then(|count| count.to_biguint()),
        };
        let count = count.ok_or(Failure::new("PRECISION is a number of terms, such as 10"))?;
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        limits::check(count as u64, Expr::MAX_DEGREE, "for the precision")?;
        let order = |poly: &Poly<R>| poly.coeffs().iter().position(|c| !self.ring.is_zero(c));
        let shared = order(&d).ok_or(Error::DivisionByZero)?;
        if order(&n).is_some_and(|order| order < shared) {
            return Err(Failure::new(format!("N/D has a pole at 0; multiply N by a power of {x}")));
        }
        let [n, d] = [n, d].map(|poly| Series::new(&poly.shift_down(shared), count));
        limits::size(count, limits::height(&self.ring, n.poly().coeffs()))?;
        limits::inverse(d.poly(), count)?;
        self.show_polys(&[n.checked_div(&d)?.poly().clone()], x)
    }

    fn compose(&self, g: &str, h: &str, modulus: Option<&str>) -> Result<Answer> {
        let [g, h] = self.operands.expressions([g, h])?;
        let f = modulus.map(|word| self.operands.expression(word)).transpose()?;
        let own = self.variable([&g])?;
        let x = self.variable(f.iter().chain([&h]))?;
        let g = self.poly(&g, own)?;
        let h = self.poly(&h, x)?;
        let [m, n] = [&g, &h].map(|poly| poly.degree().unwrap_or(0));
        let f = f.map(|f| self.poly(&f, x)).transpose()?;
        let height = |poly: &Poly<R>| {
            limits::height(&self.ring, poly.coeffs()) + (poly.coeffs().len().max(1) as f64).log2()
        };
        let growth = height(&h) + f.as_ref().map_or(0.0, |f| n as f64 * height(f));
        let bits = height(&g) + if R::GROWS { m as f64 * growth } else { 0.0 };
        let Some(f) = f else {
            limits::degree(m as u64 * n as u64).and(limits::size(m * n + 1, bits))?;
            return self.show_polys(&[g.compose(&h)?], x);
        };
        limits::MODULUS.check(&self.ring, f.degree().unwrap_or(0))?;
        limits::size(f.coeffs().len(), bits)?;
        self.show_polys(&[g.compose_mod(&h, &Modulus::new(f)?)?], x)
    }

    fn eval(&self, p: &str, points: &[String]) -> Result<Answer> {
        if points.iter().any(|word| !word.starts_with('@') && word.contains('=')) {
            let expr = self.operands.expression(p)?;
            let given = self.operands.assignments(points)?;
            let mut names: Vec<Variable> = given.iter().map(|(name, _)| *name).collect();
            let point: Vec<_> =
                names.iter().copied().zip(self.constants(given.iter().map(|(_, v)| v))?).collect();
            names.sort();
            let mut wanted = Expr::variables(&self.ring, [&expr]).into_iter();
            if let Some(x) = wanted.find(|x| names.iter().filter(|&name| name == x).count() != 1) {
                return Err(Failure::new(format!("{x} needs exactly one value, as in {x}=1")));
            }
            return self.show_values(&[expr.eval(&self.ring, &point)?]);
        }
        let ([p], _) = self.polys([p])?;
        let points = self.constants(&self.operands.list(points)?)?;
        if R::GROWS {
            let bits = p.degree().unwrap_or(0) as f64 * limits::height(&self.ring, &points);
            limits::size(points.len(), bits + limits::height(&self.ring, p.coeffs()))?;
        }
        self.show_values(&p.eval_many(&points))
    }
}
