//! The Chien search and Forney's formula for symbols of one byte, with no step for each error.
//!
//! The locators are evaluated at eight points at a time, and only a bitmap of their zeros is kept.
//! The roots are then drawn from the bitmaps in *layers*: layer k holds the k-th root of every lane.
//! Forney's formula takes a whole layer at once, by Horner's rule. Locators of degree 1 or 2, which
//! one or two corrupt shards give, are solved without a search.

use super::fft::butterflies;
use super::lanes::Lanes;
use super::planes::Planes;
use crate::simd::{Backend, MAX_LANES, Maps, array};

/// The points in a group of the search: as many as a bitmap has bits.
pub(crate) const CHIEN_POINTS: usize = 8;
const MAX_GROUPS: usize = 256 / CHIEN_POINTS;

/// No code of bytes corrects more errors than this.
pub(crate) const MAX_LAYERS: usize = 127;

/// A group of points at which to look for roots.
pub(crate) struct ChienGroup {
    /// Its first point, divided by [`CHIEN_POINTS`].
    pub index: u8,
    /// A bit for each point that has a row which is not erased.
    pub present: u8,
    /// The product by each twiddle of the group.
    pub twiddles: Maps<CHIEN_POINTS>,
    /// Y_0, Y_8, Y_16 and so on, each of which is constant on the group.
    pub factors: [u8; MAX_LAYERS.div_ceil(CHIEN_POINTS)],
}

/// The search in one unit of symbols of one byte.
pub(crate) trait NarrowSearch {
    /// Copies units from the working ring to the field.
    fn copy_to_field(&self, units: &[u8], copies: &mut [u8]);

    /// Fills the layers in `roots`, a unit each and as many as the locators' degree. A lane with no
    /// further root gets zero; `masks` gets a bit for each of the others. It returns the number of
    /// roots in each lane.
    ///
    /// `locator` has coefficients of the Y_j, highest first, padded in front to at least
    /// [`CHIEN_POINTS`] units. `groups` are in ascending order.
    fn find_roots(
        &self,
        locator: &[u8],
        groups: &[ChienGroup],
        roots: &mut [u8],
        masks: &mut [u64],
    ) -> [u8; MAX_LANES];

    /// As [`Self::find_roots`] for one or two layers, from the terms of the connection polynomial.
    /// `quadratic_solver` takes c to a solution of y^2 + y = c if there is one, and `present` has 0xff for
    /// each point that has a row which is not erased.
    fn solve_quadratics(
        &self,
        connection: &[u8],
        quadratic_solver: &Maps<1>,
        present: &[u8; 256],
        roots: &mut [u8],
        masks: &mut [u64],
    ) -> [u8; MAX_LANES];

    /// Sets each unit of `values` to the errors at that layer of `roots`. The polynomials are as
    /// [`super::Kernels::berlekamp_massey`] leaves them, cut to as many terms as there are layers.
    fn error_values(&self, connection: &[u8], evaluator: &[u8], roots: &[u8], values: &mut [u8]);
}

/// The zeros of the locators in one group.
#[derive(Clone, Copy)]
struct Zeros<V> {
    /// A bit for each point.
    bitmap: V,
    /// The group's index plus one, in the lanes where the bitmap is not empty, and zero elsewhere.
    key: V,
}

impl<B: Backend> Planes<B, 1> {
    #[inline(always)]
    fn to_bytes(&self, vector: B::Vector) -> [u8; MAX_LANES] {
        let mut bytes = [0; MAX_LANES];
        Self::units_mut(&mut bytes)[0] = self.store([vector]);
        bytes
    }

    /// The bitmap of the points of a group at which the locators vanish.
    #[inline(always)]
    fn zeros_in_group(
        &self,
        locator: &[[B::Bytes; 1]],
        degree: usize,
        group: &ChienGroup,
    ) -> B::Vector {
        let backend = self.backend;
        // Y_(8k+j) = Y_8k Y_j, so on this group the locator is a polynomial of degree below 8.
        let (mut higher, lowest) =
            locator.split_last_chunk::<CHIEN_POINTS>().expect("it is padded");
        let mut values: [_; CHIEN_POINTS] = array(
            #[inline(always)]
            |i| self.load(&lowest[i]),
        );
        higher = &higher[higher.len() - (degree + 1).saturating_sub(CHIEN_POINTS)..];
        for (block, &factor) in higher.rchunks(CHIEN_POINTS).zip(&group.factors[1..]) {
            let factor = self.constant(factor.into());
            for (j, value) in values.iter_mut().rev().enumerate() {
                if let Some(term) = block.get(block.len().wrapping_sub(j + 1)) {
                    *value = self.add(*value, self.scale(&factor, self.load(term)));
                }
            }
        }
        let twiddles = array(
            #[inline(always)]
            |i| [[backend.map(&group.twiddles, i)]],
        );
        let values = butterflies::<_, CHIEN_POINTS, true>(self, &twiddles, values);
        let mut bitmap = backend.splat(0);
        for (point, value) in values.into_iter().enumerate() {
            bitmap = backend
                .xor(bitmap, backend.where_top(self.is_zero(value), backend.splat(1 << point)));
        }
        backend.and(bitmap, backend.splat(group.present))
    }

    /// In each lane, the first of `all` whose key is above `key`, or an empty bitmap above them all.
    #[inline(always)]
    fn next_zeros(&self, all: &[Zeros<B::Vector>], key: B::Vector) -> Zeros<B::Vector> {
        let backend = self.backend;
        let mut next = Zeros { bitmap: backend.splat(0), key: backend.splat(MAX_GROUPS as u8) };
        for zeros in all.iter().rev() {
            let is_above = backend.sub(key, zeros.key);
            next.bitmap = backend.select(is_above, zeros.bitmap, next.bitmap);
            next.key = backend.select(is_above, zeros.key, next.key);
        }
        next
    }
}

impl<B: Backend> NarrowSearch for Planes<B, 1> {
    fn copy_to_field(&self, units: &[u8], copies: &mut [u8]) {
        self.enter(
            #[inline(always)]
            move || {
                for (copy, unit) in Self::units_mut(copies).iter_mut().zip(Self::units(units)) {
                    *copy = self.store(self.leave_ring(self.load(unit)));
                }
            },
        );
    }

    fn find_roots(
        &self,
        locator: &[u8],
        groups: &[ChienGroup],
        roots: &mut [u8],
        masks: &mut [u64],
    ) -> [u8; MAX_LANES] {
        let backend = self.backend;
        let locator = Self::units(locator);
        let roots = Self::units_mut(roots);
        self.enter(
            #[inline(always)]
            move || {
                let zero = backend.splat(0);
                let one = backend.splat(1);
                let mut current = Zeros { bitmap: zero, key: zero };
                let mut all = [current; MAX_GROUPS];
                let mut len = 0;
                for group in groups {
                    let bitmap = self.zeros_in_group(locator, roots.len(), group);
                    let is_empty = backend.is_zero(bitmap);
                    let key = backend.select(is_empty, zero, backend.splat(group.index + 1));
                    // A group without a root is overwritten by the next; a branch would be mispredicted.
                    all[len] = Zeros { bitmap, key };
                    len += usize::from(backend.top_bits(is_empty) != Self::ALL);
                }

                let bit_index = backend.map(&self.bit_index, 0);
                let mut counts = zero;
                for (layer, mask) in roots.iter_mut().zip(masks) {
                    let next = self.next_zeros(&all[..len], current.key);
                    let is_used_up = backend.is_zero(current.bitmap);
                    let bitmap = backend.select(is_used_up, next.bitmap, current.bitmap);
                    current.key = backend.select(is_used_up, next.key, current.key);
                    current.bitmap = backend.and(bitmap, backend.sub(bitmap, one));

                    let index = backend.sub(current.key, one);
                    let first = backend.double(backend.double(backend.double(index)));
                    let offset = backend.apply(&bit_index, backend.xor(bitmap, current.bitmap));
                    let has_none = backend.is_zero(bitmap);
                    *layer =
                        self.store([backend.select(has_none, zero, backend.xor(first, offset))]);
                    *mask = backend.top_bits(has_none) ^ Self::ALL;
                    counts = backend.sub(counts, backend.is_zero(has_none));
                }
                self.to_bytes(counts)
            },
        )
    }

    /// With x = a y, the equation x^2 + a x + b = 0 becomes y^2 + y = b / a^2, which is linear in y.
    fn solve_quadratics(
        &self,
        connection: &[u8],
        quadratic_solver: &Maps<1>,
        present: &[u8; 256],
        roots: &mut [u8],
        masks: &mut [u64],
    ) -> [u8; MAX_LANES] {
        let backend = self.backend;
        let connection = Self::units(connection);
        let roots = Self::units_mut(roots);
        self.enter(
            #[inline(always)]
            move || {
                let a = self.load(&connection[1]);
                let b = if roots.len() == 2 { self.load(&connection[2]) } else { self.splat(0) };
                let over_a = self.factor(self.invert(a));
                let c = self.leave_ring(self.mul(&over_a, self.mul(&over_a, b)));
                let y = self.enter_ring(self.scale(&[[backend.map(quadratic_solver, 0)]], c));
                // Where b is zero, so is y, and the root that matters is the first.
                let second = self.mul(&self.factor(a), y);
                let first = self.add(a, second);
                let is_solved = self.is_zero(self.add(self.mul(&self.factor(first), second), b));

                let mut counts = backend.splat(0);
                for ((layer, mask), root) in roots.iter_mut().zip(masks).zip([first, second]) {
                    let [root] = self.leave_ring(root);
                    let is_root = backend.and(is_solved, backend.look_up(present, root));
                    *layer = self.store([backend.and(is_root, root)]);
                    *mask = backend.top_bits(is_root);
                    counts = backend.sub(counts, is_root);
                }
                self.to_bytes(counts)
            },
        )
    }

    /// With y = x^2, the evaluator is E(y) + x O(y), and the locator's derivative is D(y).
    fn error_values(&self, connection: &[u8], evaluator: &[u8], roots: &[u8], values: &mut [u8]) {
        let [connection, evaluator, roots] = [connection, evaluator, roots].map(Self::units);
        let values = Self::units_mut(values);
        self.enter(
            #[inline(always)]
            move || {
                // Both lists start at the highest power, and term i of each belongs to x^(len - 1 - i).
                let first_even = (evaluator.len() + 1) % 2;
                for (root, value) in roots.iter().zip(values) {
                    let x = self.enter_ring(self.load(root));
                    let times_x = self.factor(x);
                    let times_y = self.factor(self.mul(&times_x, x));
                    let mut even = self.load(&evaluator[first_even]);
                    let mut odd =
                        if first_even == 1 { self.load(&evaluator[0]) } else { self.splat(0) };
                    let mut slope = self.load(&connection[first_even]);
                    let pairs = evaluator[first_even + 1..].as_chunks().0.iter();
                    for ([o, e], [_, d]) in pairs.zip(connection[first_even + 1..].as_chunks().0) {
                        even = self.add(self.mul(&times_y, even), self.load(e));
                        odd = self.add(self.mul(&times_y, odd), self.load(o));
                        slope = self.add(self.mul(&times_y, slope), self.load(d));
                    }
                    let numerator = self.add(even, self.mul(&times_x, odd));
                    let error = self.mul(&self.factor(numerator), self.invert(slope));
                    *value = self.store(self.leave_ring(error));
                }
            },
        );
    }
}
