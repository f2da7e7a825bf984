//! The choice of a way to rebuild a set of erased rows, and its constants.

use alloc::vec::Vec;

use zech_algebra::Ring;

use crate::engine::{Erasures, Geometry, basis};
use crate::kernels::NO_ROW;

/// A way to rebuild e rows of n. Costs count the products for one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// A matrix on the rows themselves: e (n - e). It wins with few erasures, or scattered points.
    RowMatrix,
    /// The syndromes, and an e x e matrix on them.
    SyndromeMatrix,
    /// The erasures fill the group at this point: the syndromes, and one transform.
    WholeGroup(usize),
    /// The syndromes, two transforms on the group at this point, and one on each group that has an
    /// erasure. It wins with many erasures.
    Transforms(usize),
}

/// What is worked out once for a set of erased rows.
#[derive(Default)]
pub(in crate::engine) struct RebuildPlan {
    /// `None` until the first rebuild after the set has changed.
    method: Option<Method>,
    /// The erased rows and the others, each in the order of their points.
    pub(super) erased: Vec<usize>,
    pub(super) kept: Vec<u16>,
    /// For the matrix methods, a row of the matrix for each erased row. For `Transforms`, Γ on the
    /// reference group, and then a factor for each erased row.
    pub(super) constants: Vec<u16>,
    /// Scratch space for values of Γ and of Γ'.
    locator_values: Vec<u16>,
    slopes: Vec<u16>,
}

impl RebuildPlan {
    /// A plan with room for any set of erasures.
    pub fn new(geometry: &Geometry) -> Self {
        let n = geometry.points.len();
        let size = geometry.group_size(geometry.parity);
        // No matrix is chosen that has more entries than the transforms have products. While the
        // syndrome matrix is made, it is up to twice as large.
        let transforms = (2 * geometry.block.len() / size + 3) * Geometry::transform_cost(size);
        let entries = (geometry.parity * n).min(transforms);
        Self {
            method: None,
            erased: Vec::with_capacity(size),
            kept: Vec::with_capacity(n),
            constants: Vec::with_capacity(2 * (entries + size)),
            locator_values: Vec::with_capacity(size.max(n)),
            slopes: Vec::with_capacity(size),
        }
    }

    pub fn forget(&mut self) {
        self.method = None;
    }
}

impl Erasures {
    /// The method for these erasures, of which there must be some. Its plan is then ready.
    pub(super) fn rebuild_method(&mut self, geometry: &Geometry) -> Method {
        self.plan.method.unwrap_or_else(|| {
            let method = self.cheapest_method(geometry);
            self.plan_rebuild(geometry, method);
            method
        })
    }

    /// The chooser. It has no measured cutoffs: it counts products, by `Geometry::transform_cost`.
    fn cheapest_method(&self, geometry: &Geometry) -> Method {
        let count = self.rows.len();
        let size = geometry.group_size(count);
        let Some(syndromes) = self.fft_cost(geometry, size) else { return Method::RowMatrix };
        let transform = Geometry::transform_cost(size);
        let (damaged, first_damaged, first_intact) = self.damaged_groups(geometry, size);

        let by_transforms = match first_intact {
            _ if damaged == 1 && count == size => (transform, Method::WholeGroup(first_damaged)),
            Some(first) => ((damaged + 2) * transform, Method::Transforms(first)),
            // The derivative costs about one transform more.
            None => ((damaged + 3) * transform, Method::Transforms(geometry.block.start)),
        };
        let costs = [
            (syndromes + by_transforms.0, by_transforms.1),
            (count * (geometry.points.len() - count), Method::RowMatrix),
            (syndromes + count * count, Method::SyndromeMatrix),
        ];
        costs.into_iter().min_by_key(|&(cost, _)| cost).expect("there are three").1
    }

    /// Works out the constants of a method, which must suit these erasures.
    pub(super) fn plan_rebuild(&mut self, geometry: &Geometry, method: Method) {
        let mut plan = core::mem::take(&mut self.plan);
        plan.method = Some(method);
        plan.erased.clone_from(&self.rows);
        plan.erased.sort_unstable_by_key(|&row| geometry.points[row]);
        plan.constants.clear();
        plan.locator_values.clear();
        plan.slopes.clear();
        let points = plan.erased.iter().map(|&row| usize::from(geometry.points[row]));
        plan.slopes.extend(points.map(|x| self.locator_at(geometry, x)));
        match method {
            Method::RowMatrix => self.plan_row_matrix(geometry, &mut plan),
            Method::SyndromeMatrix => self.plan_syndrome_matrix(geometry, &mut plan),
            Method::WholeGroup(_) => {}
            Method::Transforms(reference) => self.plan_transforms(geometry, reference, &mut plan),
        }
        self.plan = plan;
    }

    /// L_x(y), for each erased x and each other y.
    fn plan_row_matrix(&self, geometry: &Geometry, plan: &mut RebuildPlan) {
        plan.kept.clear();
        plan.kept.extend(self.row_at_point.iter().filter(|&&row| row != NO_ROW));
        let points = plan.kept.iter().map(|&row| geometry.points[usize::from(row)]);
        plan.locator_values.extend(points.clone().map(|y| self.locator_at(geometry, y.into())));
        for (&row, &slope) in plan.erased.iter().zip(&plan.slopes) {
            let x = geometry.points[row];
            let values = points.clone().zip(&plan.locator_values);
            plan.constants.extend(values.map(|(y, &value)| lagrange(geometry, x, slope, y, value)));
        }
    }

    /// The coefficients of each L_x in the basis of the X_j, from its values on the first group.
    fn plan_syndrome_matrix(&self, geometry: &Geometry, plan: &mut RebuildPlan) {
        let count = plan.erased.len();
        let first = geometry.block.start;
        self.locator_on_group(
            geometry,
            first,
            geometry.group_size(count),
            &mut plan.locator_values,
        );
        for (y, &value) in (first..).zip(&plan.locator_values) {
            let erased = plan.erased.iter().map(|&row| geometry.points[row]).zip(&plan.slopes);
            plan.constants
                .extend(erased.map(|(x, &slope)| lagrange(geometry, x, slope, y as u16, value)));
        }
        // Each polynomial is a column so far, and its degree is below `count`.
        basis::interpolate(&geometry.tables, &mut plan.constants, first, count);
        plan.constants.truncate(count * count);
        for i in 0..count {
            (0..i).for_each(|j| plan.constants.swap(i * count + j, j * count + i));
        }
    }

    /// Γ on the reference group, and the factors. With s the polynomial that vanishes on that group,
    /// the factor is s' / (s(x) Γ'(x)) outside it, and 1 / Γ'(x) inside.
    fn plan_transforms(&self, geometry: &Geometry, reference: usize, plan: &mut RebuildPlan) {
        let tables = &*geometry.tables;
        let size = geometry.group_size(plan.erased.len());
        let level = size.ilog2() as usize;
        self.locator_on_group(geometry, reference, size, &mut plan.constants);
        for (&row, slope) in plan.erased.iter().zip(&plan.slopes) {
            let offset = geometry.points[row] ^ reference as u16;
            plan.constants.push(if usize::from(offset) < size {
                tables.div(1, *slope)
            } else {
                let divisor = tables.field.mul(&tables.vanishing_at(level, offset), slope);
                tables.div(tables.vanishing_slope(level), divisor)
            });
        }
    }
}

/// L_x(y), given the slope Γ'(x) and the value Γ(y).
#[inline]
fn lagrange(geometry: &Geometry, x: u16, slope: u16, y: u16, value: u16) -> u16 {
    let tables = &geometry.tables;
    if x == y { 1 } else { tables.div(value, tables.field.mul(&(x ^ y), &slope)) }
}
