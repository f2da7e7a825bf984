//! The values of erased rows.
//!
//! The row erased at x is the sum of c_r L(x_r) over the others, where L is Lagrange's polynomial
//! Γ(X) / ((X - x) Γ'(x)). There are four ways to that sum, and the cheapest is taken.

use alloc::vec::Vec;
use core::ops::Range;

use zech_algebra::Ring;

use super::{Engine, Erasures, ErrorFinder, Geometry, Rows, basis};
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

/// Whether the engine's syndromes are those of the rows as they now stand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syndromes {
    Current,
    Stale,
}

pub(super) struct RebuildPlan {
    method: Option<Method>,
    /// The method's matrix. Or Γ on its group, and then the constant for each of `order`.
    constants: Vec<u16>,
    /// The erased rows, in the order of their points.
    order: Vec<usize>,
    /// The other rows.
    kept: Vec<u16>,
    values: Vec<u16>,
}

impl RebuildPlan {
    pub fn new(geometry: &Geometry) -> Self {
        // No matrix is chosen that has more entries than the transforms have products.
        let size = geometry.group(geometry.parity);
        let transforms = (2 * geometry.block.len() / size + 3) * Geometry::transform_cost(size);
        let constants = Vec::with_capacity(
            (geometry.parity * geometry.points.len()).min(transforms) + 2 * size,
        );
        let [kept, values] = [0; 2].map(|_| Vec::with_capacity(size.max(geometry.points.len())));
        Self { method: None, constants, order: Vec::with_capacity(size), kept, values }
    }

    pub fn forget(&mut self) {
        self.method = None;
    }
}

impl Erasures {
    fn method(&mut self, geometry: &Geometry) -> Method {
        if let Some(method) = self.plan.method {
            return method;
        }
        self.plan.order.clone_from(&self.rows);
        self.plan.order.sort_unstable_by_key(|&row| geometry.points[row]);
        self.plan.kept.clear();
        self.plan.kept.extend(self.row_at_point.iter().filter(|&&slot| slot != super::NO_ROW));
        let method = self.cheapest(geometry);
        let [mut constants, mut values] =
            [&mut self.plan.constants, &mut self.plan.values].map(core::mem::take);
        constants.clear();
        values.clear();
        self.fill_constants(geometry, method, &mut constants, &mut values);
        (self.plan.method, self.plan.constants, self.plan.values) =
            (Some(method), constants, values);
        method
    }

    fn cheapest(&self, geometry: &Geometry) -> Method {
        let count = self.rows.len();
        let size = geometry.group(self.rows.len());
        let Some(fold) = self.fft_cost(geometry, size) else { return Method::Direct };
        let group_of = |&row: &usize| usize::from(geometry.points[row]) / size * size;
        let groups = self
            .plan
            .order
            .chunk_by(|a, b| group_of(a) == group_of(b))
            .map(|rows| group_of(&rows[0]));
        let hit = groups.clone().count();
        let transform = Geometry::transform_cost(size);
        let untouched = geometry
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
            None => (fold + (hit + 3) * transform, Method::Transform(geometry.block.start)),
        };
        let choices = [
            (count * (geometry.points.len() - count), Method::Direct),
            (fold + count * count, Method::Matrix),
        ];
        choices
            .into_iter()
            .fold(by_transforms, |best, choice| if choice.0 < best.0 { choice } else { best })
            .1
    }

    fn fill_constants(
        &self,
        geometry: &Geometry,
        method: Method,
        constants: &mut Vec<u16>,
        values: &mut Vec<u16>,
    ) {
        let tables = &*geometry.tables;
        let field = &geometry.tables.field;
        let count = self.rows.len();
        let size = geometry.group(self.rows.len());
        let erased = self
            .plan
            .order
            .iter()
            .map(|&row| geometry.points[row])
            .map(|x| (x, self.locator_at(geometry, x.into())));
        let lagrange = |(x, slope): (u16, u16), y: u16, gamma: u16| {
            if x == y { 1 } else { tables.div(gamma, field.mul(&(x ^ y), &slope)) }
        };
        match method {
            Method::Group(_) => {}
            Method::Direct => {
                let kept = self.plan.kept.iter().map(|&row| geometry.points[usize::from(row)]);
                values.extend(kept.clone().map(|y| self.locator_at(geometry, y.into())));
                for point in erased {
                    constants.extend(
                        kept.clone().zip(&*values).map(|(y, &gamma)| lagrange(point, y, gamma)),
                    );
                }
            }
            Method::Matrix => {
                let first = geometry.block.start;
                self.locator_on_group(geometry, first, size, values);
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
                self.locator_on_group(geometry, first, size, constants);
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
        syndromes: Syndromes,
        mut write: impl FnMut(&mut dyn Rows, usize, &[u8], u16),
    ) {
        let method = erasures.method(&self.geometry);
        let count = erasures.rows.len();
        let width = bytes.len();
        let size = self.geometry.group(count);
        if method != Method::Direct && syndromes == Syndromes::Stale {
            self.syndromes_by_fft(erasures, rows, bytes, size);
        }
        let geometry = &self.geometry;
        let kernels = &*self.geometry.kernels;
        let RebuildPlan { constants, order, .. } = &erasures.plan;
        let sums = self.syndromes.get(size * width);
        let work = self.work.get(size * width);
        let values = match method {
            Method::Direct => {
                let kept = &erasures.plan.kept;
                let rows = &*rows;
                let row = |index: usize| &rows.row(kept[index].into())[bytes.clone()];
                kernels.mul_matrix(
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
                kernels.transposed_ifft(sums, first, width);
                sums
            }
            Method::Matrix => {
                kernels.mul_matrix(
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
                kernels.transposed_ifft(sums, reference, width);
                product.copy_from_slice(sums);
                kernels.scale(&constants[..size], width, product);
                kernels.transposed_fft(product, reference, width);
                let mut unfolded = None;
                for (&row, &factor) in order.iter().zip(&constants[size..]) {
                    let x = usize::from(geometry.points[row]);
                    let first = x / size * size;
                    let place = x % size * width..(x % size + 1) * width;
                    if unfolded.replace(first) != Some(first) {
                        work.copy_from_slice(product);
                        if first == reference {
                            basis::differentiate(&geometry.tables, kernels, width, work);
                        }
                        kernels.transposed_ifft(work, first, width);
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

    /// Fills some bytes of the erased rows from the others.
    pub fn rebuild(&mut self, erasures: &mut Erasures, rows: &mut dyn Rows, bytes: Range<usize>) {
        self.rebuild_all(erasures, rows, bytes, Syndromes::Stale);
    }

    fn rebuild_all(
        &mut self,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        syndromes: Syndromes,
    ) {
        if !erasures.rows.is_empty() {
            let kernels = self.geometry.kernels.clone();
            self.solve(erasures, rows, &bytes, syndromes, |rows, row, values, factor| {
                kernels.export(values, factor, &mut rows.row_mut(row)[bytes.clone()]);
            });
        }
    }

    /// As [`Self::rebuild`], but only in the columns that have an outcome. It must follow
    /// [`Self::locate`] on the same bytes, with the finder's corrections applied in between.
    pub fn rebuild_decoded(
        &mut self,
        finder: &ErrorFinder,
        erasures: &mut Erasures,
        rows: &mut dyn Rows,
        bytes: Range<usize>,
        outcomes: &[Option<u16>],
    ) {
        let syndromes =
            if finder.corrections.is_empty() { Syndromes::Current } else { Syndromes::Stale };
        if !outcomes.contains(&None) {
            return self.rebuild_all(erasures, rows, bytes, syndromes);
        }
        if erasures.rows.is_empty() || outcomes.iter().all(Option::is_none) {
            return;
        }
        let kernels = self.geometry.kernels.clone();
        let symbol_len = self.geometry.tables.symbol_len();
        let [mut mask, mut line] = [[0; super::WIDEST_TILE]; 2];
        let symbols = mask.chunks_mut(symbol_len).zip(outcomes);
        symbols.filter(|(_, outcome)| outcome.is_some()).for_each(|(symbol, _)| symbol.fill(0xff));
        self.solve(erasures, rows, &bytes, syndromes, |rows, row, values, factor| {
            kernels.export(values, factor, &mut line);
            let changes = rows.row_mut(row)[bytes.clone()].iter_mut().zip(&line).zip(&mask);
            changes.for_each(|((old, new), mask)| *old ^= (*old ^ new) & mask);
        });
    }
}
