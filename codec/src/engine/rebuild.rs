//! The values of erased rows.
//!
//! The row erased at x is the sum of c_r L(x_r) over the others, where L is Lagrange's polynomial
//! Γ(X) / ((X - x) Γ'(x)). There are four ways to that sum, and the cheapest is taken.

use std::ops::Range;

use zech_algebra::Ring;

use super::{Engine, Erasures, Rows, Shape, basis};
use crate::kernels::Inputs;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// A matrix on the rows themselves. It wins with few erasures, or scattered points.
    Direct,
    /// The erasures fill the group at this point, so they are the syndromes unfolded there.
    Group(usize),
    /// A square matrix on the syndromes.
    Matrix,
    /// Unfold at the group at this point, multiply by Γ and fold again. That gives a polynomial P,
    /// and the value at x is P(x) times a constant.
    Transform(usize),
}

pub(super) struct Plan {
    method: Option<Method>,
    /// The method's matrix. Or Γ on its group, and then the constant for each of `order`.
    constants: Vec<u16>,
    /// The erased rows, in the order of their points.
    order: Vec<usize>,
    /// The other rows.
    kept: Vec<u16>,
    values: Vec<u16>,
}

impl Plan {
    pub fn new(shape: &Shape) -> Self {
        // No matrix is chosen that has more entries than the transforms have products.
        let size = shape.group(shape.parity);
        let transforms = (2 * shape.block.len() / size + 3) * Shape::transform_cost(size);
        let constants =
            Vec::with_capacity((shape.parity * shape.points.len()).min(transforms) + 2 * size);
        let [kept, values] = [0; 2].map(|_| Vec::with_capacity(size.max(shape.points.len())));
        Self { method: None, constants, order: Vec::with_capacity(size), kept, values }
    }

    pub fn forget(&mut self) {
        self.method = None;
    }
}

impl Erasures {
    fn method(&mut self, shape: &Shape) -> Method {
        if let Some(method) = self.plan.method {
            return method;
        }
        self.plan.order.clone_from(&self.rows);
        self.plan.order.sort_unstable_by_key(|&row| shape.points[row]);
        self.plan.kept.clear();
        self.plan.kept.extend(self.slots.iter().filter(|&&slot| slot != super::NO_ROW));
        let method = self.cheapest(shape);
        let [mut constants, mut values] =
            [&mut self.plan.constants, &mut self.plan.values].map(std::mem::take);
        constants.clear();
        values.clear();
        self.fill_constants(shape, method, &mut constants, &mut values);
        (self.plan.method, self.plan.constants, self.plan.values) =
            (Some(method), constants, values);
        method
    }

    fn cheapest(&self, shape: &Shape) -> Method {
        let (count, size) = (self.rows.len(), shape.group(self.rows.len()));
        let Some(fold) = self.fold_cost(shape, size) else { return Method::Direct };
        let group_of = |&row: &usize| usize::from(shape.points[row]) / size * size;
        let groups = self
            .plan
            .order
            .chunk_by(|a, b| group_of(a) == group_of(b))
            .map(|rows| group_of(&rows[0]));
        let (hit, transform) = (groups.clone().count(), Shape::transform_cost(size));
        let untouched = shape
            .block
            .clone()
            .step_by(size)
            .zip(groups.chain([0]))
            .find(|(first, hit)| first != hit);
        let by_transforms = match untouched {
            _ if hit == 1 && count == size => {
                (fold + transform, Method::Group(group_of(&self.rows[0])))
            }
            Some((first, _)) => (fold + (hit + 2) * transform, Method::Transform(first)),
            None => (fold + (hit + 3) * transform, Method::Transform(shape.block.start)),
        };
        let choices = [
            (count * (shape.points.len() - count), Method::Direct),
            (fold + count * count, Method::Matrix),
        ];
        choices
            .into_iter()
            .fold(by_transforms, |best, choice| if choice.0 < best.0 { choice } else { best })
            .1
    }

    fn fill_constants(
        &self,
        shape: &Shape,
        method: Method,
        constants: &mut Vec<u16>,
        values: &mut Vec<u16>,
    ) {
        let (tables, field) = (&*shape.tables, &shape.tables.field);
        let (count, size) = (self.rows.len(), shape.group(self.rows.len()));
        let erased = self
            .plan
            .order
            .iter()
            .map(|&row| shape.points[row])
            .map(|x| (x, self.gamma(shape, x.into())));
        let lagrange = |(x, slope): (u16, u16), y: u16, gamma: u16| {
            if x == y { 1 } else { tables.div(gamma, field.mul(&(x ^ y), &slope)) }
        };
        match method {
            Method::Group(_) => {}
            Method::Direct => {
                let kept = self.plan.kept.iter().map(|&row| shape.points[usize::from(row)]);
                values.extend(kept.clone().map(|y| self.gamma(shape, y.into())));
                for point in erased {
                    constants.extend(
                        kept.clone().zip(&*values).map(|(y, &gamma)| lagrange(point, y, gamma)),
                    );
                }
            }
            Method::Matrix => {
                let first = shape.block.start;
                self.gamma_on_group(shape, first, size, values);
                for point in erased {
                    let start = constants.len();
                    constants.extend(
                        (first..).zip(&*values).map(|(y, &gamma)| lagrange(point, y as u16, gamma)),
                    );
                    basis::interpolate(tables, &mut constants[start..], first);
                    constants.truncate(start + count);
                }
            }
            Method::Transform(first) => {
                self.gamma_on_group(shape, first, size, constants);
                let level = size.ilog2() as usize;
                constants.extend(erased.map(|(x, slope)| match usize::from(x) ^ first {
                    gap if gap < size => tables.div(1, slope),
                    gap => tables.div(
                        tables.vanishing[level][0],
                        field.mul(&tables.vanishing_at(level, gap as u16), &slope),
                    ),
                }));
            }
        }
    }
}

impl Engine {
    /// Works out some bytes of each erased row from the others, and hands them to `write` with the
    /// row's index and a factor still to be applied. With `is_folded`, the syndromes are up to date.
    fn solve(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: &Range<usize>,
        is_folded: bool,
        mut write: impl FnMut(&mut dyn Rows, usize, &[u8], u16),
    ) {
        let (method, count, width) =
            (erasures.method(&self.shape), erasures.rows.len(), bytes.len());
        let size = self.shape.group(count);
        if method != Method::Direct && !is_folded {
            self.fold(erasures, rows, bytes, size);
        }
        let (shape, kernels, Plan { constants, order, .. }) =
            (&self.shape, &*self.shape.kernels, &erasures.plan);
        let (sums, work) = (self.syndromes.get(size * width), self.work.get(size * width));
        let values = match method {
            Method::Direct => {
                let (kept, rows) = (&erasures.plan.kept, &*rows);
                let row = |index: usize| &rows.row(kept[index].into())[bytes.clone()];
                kernels.mix(
                    constants,
                    kept.len(),
                    Inputs::Rows(&row),
                    kept.len(),
                    width,
                    &mut work[..count * width],
                );
                work
            }
            Method::Group(first) => {
                kernels.unfold(sums, first, width);
                sums
            }
            Method::Matrix => {
                kernels.mix(
                    constants,
                    count,
                    Inputs::Scratch(sums),
                    count,
                    width,
                    &mut work[..count * width],
                );
                work
            }
            Method::Transform(reference) => {
                let product = self.spare.get(size * width);
                kernels.unfold(sums, reference, width);
                product.copy_from_slice(sums);
                kernels.scale(&constants[..size], width, product);
                kernels.fold(product, reference, width);
                let mut unfolded = None;
                for (&row, &factor) in order.iter().zip(&constants[size..]) {
                    let x = usize::from(shape.points[row]);
                    let (first, place) =
                        (x / size * size, x % size * width..(x % size + 1) * width);
                    if unfolded.replace(first) != Some(first) {
                        work.copy_from_slice(product);
                        if first == reference {
                            basis::differentiate(&shape.tables, kernels, width, work);
                        }
                        kernels.unfold(work, first, width);
                    }
                    if first == reference {
                        // P vanishes here, and the value is the unfolded word's plus P'(x) / Γ'(x).
                        kernels.scale(&[factor], width, &mut work[place.clone()]);
                        work[place.clone()]
                            .iter_mut()
                            .zip(&sums[place.clone()])
                            .for_each(|(a, b)| *a ^= b);
                    }
                    write(rows, row, &work[place], if first == reference { 1 } else { factor });
                }
                return;
            }
        };
        order
            .iter()
            .zip(values.chunks(width))
            .for_each(|(&row, values)| write(rows, row, values, 1));
    }

    /// Fills some bytes of the erased rows from the others. With `is_folded`, those have not
    /// changed since [`Self::locate`] read them.
    pub fn rebuild(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        is_folded: bool,
    ) {
        if !erasures.rows.is_empty() {
            let kernels = self.shape.kernels.clone();
            self.solve(erasures, rows, &bytes, is_folded, |rows, row, values, factor| {
                kernels.export(values, factor, &mut rows.row_mut(row)[bytes.clone()]);
            });
        }
    }

    /// As `rebuild`, but only in the columns that have an outcome.
    pub fn rebuild_some(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        is_folded: bool,
        outcomes: &[Option<u16>],
    ) {
        if !outcomes.contains(&None) {
            return self.rebuild(erasures, rows, bytes, is_folded);
        }
        if erasures.rows.is_empty() || outcomes.iter().all(Option::is_none) {
            return;
        }
        let (kernels, symbol_len) = (self.shape.kernels.clone(), self.shape.tables.symbol_len());
        let [mut mask, mut line] = [[0; super::WIDEST_TILE]; 2];
        let symbols = mask.chunks_mut(symbol_len).zip(outcomes);
        symbols.filter(|(_, outcome)| outcome.is_some()).for_each(|(symbol, _)| symbol.fill(0xff));
        self.solve(erasures, rows, &bytes, is_folded, |rows, row, values, factor| {
            kernels.export(values, factor, &mut line);
            let changes = rows.row_mut(row)[bytes.clone()].iter_mut().zip(&line).zip(&mask);
            changes.for_each(|((old, new), mask)| *old ^= (*old ^ new) & mask);
        });
    }
}
