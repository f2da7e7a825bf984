//! Berlekamp-Massey for one codeword, with the coefficients across the lanes.
//!
//! Beside the connection polynomial C it keeps the product of C and the series of the power sums.
//! That holds each discrepancy when it is needed, and the evaluator at the end, so there are no dot
//! products: each step adds a constant times an earlier, shifted state to the current one.

use zech_algebra::Ring;

use super::lanes::Lanes;
use super::planes::Planes;
use crate::simd::{Backend, Chunk, MAX_LANES, array};

/// The key equation of one codeword. Symbols are in a caller's layout.
pub(crate) struct KeyEquation<'a> {
    /// The power sums.
    pub sums: &'a [u8],
    /// The points of the erasures, no more than there are sums.
    pub erased: &'a [u16],
    /// Scratch space of [`KeyEquation::work_len`] bytes.
    pub work: &'a mut [u8],
    /// Gets C, the constant term first, with one term more than the order.
    pub connection: &'a mut [u8],
    /// Gets the evaluator, with as many terms as the order.
    pub evaluator: &'a mut [u8],
}

impl KeyEquation<'_> {
    /// The bytes of scratch space for `count` sums.
    pub const fn work_len(count: usize, symbol_len: usize) -> usize {
        3 * symbol_len * 4 * section_len(count)
    }
}

/// The bytes of one plane of a polynomial. A plane of a state is four such sections: zeros, the
/// product, zeros and C. A shifted read of either polynomial then finds zeros below it.
const fn section_len(count: usize) -> usize {
    (count + 1).next_multiple_of(MAX_LANES)
}

/// The sections of the product and of C.
const PRODUCT: usize = 1;
const CONNECTION: usize = 3;

/// A state, plane by plane.
type State<'a, const P: usize> = [&'a mut [u8]; P];

#[inline(always)]
fn symbol<const P: usize>(state: &State<P>, index: usize) -> u16 {
    u16::from_le_bytes([state[0][index], if P == 1 { 0 } else { state[P - 1][index] }])
}

impl<B: Backend, const P: usize> Planes<B, P> {
    /// Sets `next` to `now` plus z^gap `earlier` times all of `factors`. Each of `parts` is the start
    /// of a polynomial, and the number of its terms that matter.
    #[inline(always)]
    fn add_shifted<const N: usize>(
        &self,
        next: &mut State<P>,
        now: &State<P>,
        factors: [u16; N],
        gap: usize,
        earlier: &State<P>,
        parts: [(usize, usize); 2],
    ) {
        let backend = self.backend;
        let factors: [_; N] = array(
            #[inline(always)]
            |i| self.constant(factors[i]),
        );
        for (start, terms) in parts {
            let len = terms.div_ceil(B::LANES);
            let now: [_; P] = array(
                #[inline(always)]
                |plane| &B::Bytes::all(&now[plane][start..])[..len],
            );
            let earlier: [_; P] = array(
                #[inline(always)]
                |plane| &B::Bytes::all(&earlier[plane][start - gap..])[..len],
            );
            let next =
                next.each_mut().map(|plane| &mut B::Bytes::all_mut(&mut plane[start..])[..len]);
            for i in 0..len {
                let mut term = array(
                    #[inline(always)]
                    |plane| backend.load(&earlier[plane][i]),
                );
                for factor in &factors {
                    term = self.scale(factor, term);
                }
                for plane in 0..P {
                    let sum = backend.xor(backend.load(&now[plane][i]), term[plane]);
                    next[plane][i] = backend.store(sum);
                }
            }
        }
    }

    /// See [`super::WordKernels::solve_key_equation`].
    pub(super) fn solve_across_lanes(&self, equation: KeyEquation) -> Option<usize> {
        let KeyEquation { sums, erased, work, connection, evaluator } = equation;
        let count = sums.len() / P;
        let section = section_len(count);
        let product_at = PRODUCT * section;
        let connection_at = CONNECTION * section;
        let work = &mut work[..KeyEquation::work_len(count, P)];
        work.fill(0);
        let mut planes = work.chunks_exact_mut(4 * section);
        let [mut now, mut earlier, mut next] = [(); 3]
            .map(|()| [(); P].map(|()| planes.next().expect("there is room for three states")));
        for (plane, bytes) in now.iter_mut().enumerate() {
            let sums = sums.as_chunks::<P>().0;
            bytes[product_at..].iter_mut().zip(sums).for_each(|(byte, sum)| *byte = sum[plane]);
        }
        now[0][connection_at] = 1;

        self.enter(
            #[inline(always)]
            move || {
                // C starts as the product of 1 + x z over the erased points x.
                let mut order = 0;
                for &x in erased {
                    order += 1;
                    self.add_shifted(
                        &mut next,
                        &now,
                        [x],
                        1,
                        &now,
                        [(product_at, count), (connection_at, order + 1)],
                    );
                    core::mem::swap(&mut now, &mut next);
                }
                for plane in 0..P {
                    earlier[plane].copy_from_slice(now[plane]);
                }

                let tables = self.tables();
                // One over the discrepancy of the earlier state.
                let mut inverse = 1;
                let mut gap = 0;
                for step in erased.len()..count {
                    gap += 1;
                    let discrepancy = symbol(&now, product_at + step);
                    if discrepancy == 0 {
                        continue;
                    }
                    let grows = 2 * order <= step + erased.len();
                    if grows {
                        order = step + 1 + erased.len() - order;
                        if 2 * order > count + erased.len() {
                            return None;
                        }
                    }
                    let parts = [(product_at, count), (connection_at, order + 1)];
                    if P == 1 {
                        // Each step waits for the last, and a second product is quicker than logarithms.
                        self.add_shifted(
                            &mut next,
                            &now,
                            [inverse, discrepancy],
                            gap,
                            &earlier,
                            parts,
                        );
                    } else {
                        let factor = tables.field.mul(&inverse, &discrepancy);
                        self.add_shifted(&mut next, &now, [factor], gap, &earlier, parts);
                    }
                    core::mem::swap(&mut now, &mut next);
                    if grows {
                        core::mem::swap(&mut earlier, &mut next);
                        inverse = tables.div(1, discrepancy);
                        gap = 0;
                    }
                }

                for (symbols, start, len) in
                    [(connection, connection_at, order + 1), (evaluator, product_at, order)]
                {
                    let symbols = &mut symbols.as_chunks_mut::<P>().0[..len];
                    for plane in 0..P {
                        let bytes = &now[plane][start..];
                        symbols
                            .iter_mut()
                            .zip(bytes)
                            .for_each(|(symbol, &byte)| symbol[plane] = byte);
                    }
                }
                Some(order)
            },
        )
    }
}
