//! Products by evaluation and interpolation on a grid, one variable at a time.

use super::Extent;
use super::product::MAX_SLOTS;
use crate::error::within;
use crate::poly::{GeometricInterpolation, SubproductTree};
use crate::{Error, MultiPoly, Poly, Result, Ring, Variable};

/// Takes a variable's index and the entries along its axis to as many new entries.
type AxisMap<'a, R> = &'a dyn Fn(usize, &[<R as Ring>::Elem]) -> Result<Vec<<R as Ring>::Elem>>;

/// The shape of a dense array with an axis for each variable. The first varies fastest.
pub(super) struct Grid {
    sides: Vec<usize>,
    pub size: usize,
}

impl Grid {
    /// The grid with these positive sides, of at most 2^25 entries.
    pub fn new(sides: Vec<usize>) -> Result<Self> {
        let size = sides.iter().fold(1usize, |size, &side| size.saturating_mul(side));
        within(size as u64, MAX_SLOTS, "coefficients of a dense polynomial")?;
        Ok(Self { sides, size })
    }

    /// The least grid that holds the product.
    fn of_product<R: Ring>(a: &MultiPoly<R>, b: &MultiPoly<R>) -> Result<Self> {
        a.check_product(b)?;
        let whole = Extent::of_monomials(a).times(&Extent::of_monomials(b));
        Self::new(whole.ranges[1..].iter().map(|[_, high]| *high as usize + 1).collect())
    }

    /// An entry's position along each axis.
    pub fn coordinates(&self, mut index: usize) -> Vec<u32> {
        let digit = |&side: &usize| {
            let coordinate = (index % side) as u32;
            index /= side;
            coordinate
        };
        self.sides.iter().map(digit).collect()
    }

    /// Applies the map along every axis. A pass reads the lines of the fastest axis and makes it
    /// the slowest, so that one pass for each variable restores the layout.
    fn transform<R: Ring>(&self, entries: Vec<R::Elem>, map: AxisMap<R>) -> Result<Vec<R::Elem>> {
        self.sides.iter().enumerate().try_fold(entries, |entries, (axis, &side)| {
            let lines: Vec<_> =
                entries.chunks(side).map(|line| map(axis, line)).collect::<Result<_>>()?;
            Ok((0..self.size).map(|i| lines[i % lines.len()][i / lines.len()].clone()).collect())
        })
    }

    fn values<R: Ring>(&self, poly: &MultiPoly<R>, evaluate: AxisMap<R>) -> Result<Vec<R::Elem>> {
        let mut coeffs = vec![poly.ring.zero(); self.size];
        for (exponents, c) in poly.terms() {
            let digits = exponents.iter().zip(&self.sides).rev();
            coeffs[digits.fold(0, |index, (&e, side)| index * side + e as usize)] = c.clone();
        }
        self.transform::<R>(coeffs, evaluate)
    }

    /// The polynomial with these values, given the interpolation along an axis.
    pub fn interpolate<R: Ring>(
        &self,
        ring: &R,
        variables: &[Variable],
        values: Vec<R::Elem>,
        interpolate: AxisMap<R>,
    ) -> Result<MultiPoly<R>> {
        let coeffs = self.transform::<R>(values, interpolate)?.into_iter().enumerate();
        MultiPoly::new(ring, variables, coeffs.map(|(index, c)| (self.coordinates(index), c)))
    }

    fn product<R: Ring>(
        &self,
        [a, b]: [&MultiPoly<R>; 2],
        evaluate: AxisMap<R>,
        interpolate: AxisMap<R>,
    ) -> Result<MultiPoly<R>> {
        let pairs = self.values(a, evaluate)?.into_iter().zip(self.values(b, evaluate)?);
        let values = pairs.map(|(x, y)| a.ring.mul(&x, &y)).collect();
        self.interpolate(&a.ring, &a.variables, values, interpolate)
    }
}

impl<R: Ring> MultiPoly<R> {
    /// By evaluation and interpolation on a grid, one variable at a time. The `points` must
    /// outnumber the product's degree in each variable, and their differences must be units.
    pub fn mul_by_evaluation(&self, other: &Self, points: &[R::Elem]) -> Result<Self> {
        let ring = &self.ring;
        let grid = Grid::of_product(self, other)?;
        let tree = |&side: &usize| Some(SubproductTree::new(ring, points.get(..side)?));
        let trees: Vec<_> =
            grid.sides.iter().map(tree).collect::<Option<_>>().ok_or(Error::FieldTooSmall)?;
        grid.product(
            [self, other],
            &|axis, coeffs| trees[axis].evaluate(&Poly::raw(ring, coeffs.to_vec())),
            &|axis, values| Ok(trees[axis].interpolate(values)?.padded(values.len())),
        )
    }

    /// As [`mul_by_evaluation`](Self::mul_by_evaluation) at the powers of `ratio`, whose order must
    /// exceed the product's degree in each variable. A line of the grid then costs a few products, so
    /// the whole costs O(M(N)) for N points.
    pub fn mul_geometric(&self, other: &Self, ratio: &R::Elem) -> Result<Self> {
        let ring = &self.ring;
        let grid = Grid::of_product(self, other)?;
        let prepare = |&side: &usize| GeometricInterpolation::new(ring, ratio, side);
        let axes: Vec<_> = grid.sides.iter().map(prepare).collect::<Result<_>>()?;
        grid.product(
            [self, other],
            &|_, coeffs| Ok(Poly::raw(ring, coeffs.to_vec()).eval_geometric(ratio, coeffs.len())),
            &|axis, values| Ok(axes[axis].interpolate(values)?.padded(values.len())),
        )
    }
}
