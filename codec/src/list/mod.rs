//! List decoding, by the algorithm of Guruswami and Sudan, on the algebra crate's polynomials.
//!
//! Every codeword is c_i = v_i f(X_i) for one polynomial f of degree below k, where X_i is the
//! locator of position i and v_i a fixed multiplier. So, for a received word r:
//!
//! 1. *Interpolate:* find a Q(x, y), not zero, that has a zero of multiplicity s at each point
//!    (X_i, r_i / v_i), and in which no term x^a y^b has a + (k - 1) b above a bound D.
//! 2. *Factor:* if f agrees with r in more than D / s places, Q(x, f(x)) has more zeros than its
//!    degree, and so y - f(x) divides Q. Find all such factors.
//! 3. Keep the codewords that lie within the radius.

mod factor;
mod interpolate;
mod plan;

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, FiniteField, Poly};

use crate::error::check_erasures;
use crate::{Error, Solver, Textbook};
pub(crate) use plan::check_radius;
use plan::{Plan, max_radius};

/// Finds every codeword within a radius, which may be more than half the distance.
///
/// As in [`Textbook`], words are polynomials and a position is a power. The radius stays below
/// n - sqrt(n (k - 1)), and the time grows steeply near that, so codes of low rate gain the most.
///
/// ```
/// use zech_algebra::{Poly, PrimeField};
/// use zech_codec::{ListDecoder, Textbook};
///
/// // RS(16,2) over GF(17) corrects 7 errors for certain. Here are 9.
/// let field = PrimeField::new(17)?;
/// let textbook = Textbook::over(&field, 16, 2, 3, 1)?;
/// let codeword = textbook.encode(&Poly::from_ints(&field, &[5, 8]))?;
/// let received = &codeword + Poly::from_ints(&field, &[1, 4, 2, 9, 9, 3, 7, 1, 6]);
/// let decoding = ListDecoder::new(&textbook, 9)?.decode(&received, &[])?;
/// assert_eq!(decoding.nearest(), Some(&codeword));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ListDecoder<F: FiniteField = BinaryField> {
    textbook: Textbook<F>,
    radius: usize,
    /// X_i and v_i.
    locators: Vec<F::Elem>,
    multipliers: Vec<F::Elem>,
}

/// Every step of one list decoding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListDecoding<F: FiniteField = BinaryField> {
    /// The radius searched. Erasures can bring it below the one asked for.
    pub radius: usize,
    /// (X_i, r_i / v_i) for each position that is not erased.
    pub points: Vec<(F::Elem, F::Elem)>,
    /// s. It is 0, and the next three are empty, where the radius is within half the distance and
    /// the code so long that the key equation is solved instead.
    pub multiplicity: usize,
    /// D.
    pub degree_bound: usize,
    /// Q, as its coefficient of each power of y.
    pub interpolation: Vec<Poly<F>>,
    /// Each f of degree below k for which y - f(x) divides Q, and its codeword's distance.
    pub factors: Vec<(Poly<F>, usize)>,
    /// The codewords within the radius and their distances, nearest first. Erasures do not count.
    pub codewords: Vec<(Poly<F>, usize)>,
}

impl<F: FiniteField> ListDecoding<F> {
    /// The nearest codeword, unless there is none or a tie.
    pub fn nearest(&self) -> Option<&Poly<F>> {
        match &self.codewords[..] {
            [(_, first), (_, second), ..] if first == second => None,
            codewords => codewords.first().map(|(codeword, _)| codeword),
        }
    }
}

impl<F: FiniteField> ListDecoder<F> {
    /// Refuses a radius that would take more than about a billion products for each word, with the
    /// largest that would not.
    pub fn new(textbook: &Textbook<F>, radius: usize) -> Result<Self, Error> {
        check_radius(textbook.n(), textbook.k(), radius)?;
        let field = textbook.field();
        let locators = textbook.locators();
        // v_i is 1 / (X_i^first M'(X_i)), where M has all the locators as roots.
        let slopes = Poly::from_roots(field, &locators).derivative().eval_many(&locators);
        let multiplier = |(x, slope)| {
            field.inv(&field.mul(&textbook.weight(x), slope)).expect("the locators are distinct")
        };
        let multipliers = locators.iter().zip(&slopes).map(multiplier).collect();
        Ok(Self { textbook: textbook.clone(), radius, locators, multipliers })
    }

    /// Lists the codewords that differ from `received` in at most the radius, outside the erasures.
    /// More than n - k erasures are [`Error::Uncorrectable`].
    pub fn decode(&self, received: &Poly<F>, erasures: &[usize]) -> Result<ListDecoding<F>, Error> {
        let field = self.textbook.field();
        let n = self.textbook.n();
        let k = self.textbook.k();
        let symbols = self.textbook.checked(received, n)?.padded(n);
        check_erasures(erasures, n - k, &mut vec![false; n])?;
        let mut is_kept = vec![true; n];
        erasures.iter().for_each(|&position| is_kept[position] = false);
        let kept = || (0..n).filter(|&position| is_kept[position]);
        let distance = |word: &Poly<F>| kept().filter(|&i| word.coeff(i) != symbols[i]).count();
        let point = |i: usize| {
            let value =
                field.div(&symbols[i], &self.multipliers[i]).expect("a multiplier is a unit");
            (self.locators[i].clone(), value)
        };

        let points: Vec<_> = kept().map(point).collect();
        let mut steps = ListDecoding {
            radius: self.radius.min(max_radius(points.len(), k)),
            multiplicity: 0,
            degree_bound: 0,
            interpolation: Vec::new(),
            factors: Vec::new(),
            codewords: Vec::new(),
            points,
        };
        if let Some(plan) = Plan::new(steps.points.len(), k, steps.radius) {
            steps.multiplicity = plan.multiplicity;
            steps.degree_bound = plan.degree_bound;
            steps.interpolation = interpolate::interpolate(field, &steps.points, k, &plan);
            for factor in factor::linear_factors(field, &steps.interpolation, k) {
                let codeword = self.codeword(&factor);
                let distance = distance(&codeword);
                steps.factors.push((factor, distance));
                steps.codewords.push((codeword, distance));
            }
        } else if let Some(codeword) =
            self.textbook.decode(received, erasures, Solver::default())?.codeword
        {
            let distance = distance(&codeword);
            steps.codewords.push((codeword, distance));
        }
        steps.codewords.retain(|&(_, distance)| distance <= steps.radius);
        steps.codewords.sort_by_key(|&(_, distance)| distance);
        Ok(steps)
    }

    /// The codeword v_i f(X_i).
    fn codeword(&self, f: &Poly<F>) -> Poly<F> {
        let field = self.textbook.field();
        let values = f.eval_many(&self.locators);
        Poly::new(field, values.iter().zip(&self.multipliers).map(|(value, v)| field.mul(value, v)))
    }
}
