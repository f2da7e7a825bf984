//! One suite of laws for the field arithmetic on every backend of this CPU, against the algebra crate.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{Poly, Ring};

use super::lanes::Lanes;
use super::planes::{Planes, Value};
use super::scalar::Scalar;
use super::word_fft::Direction;
use super::{KeyEquation, fft};
use crate::simd::{Backend, Choice, Visitor};
use crate::tables::Tables;
use crate::testing::{random_elements, tables};

struct Laws<'a> {
    name: &'static str,
    tables: &'a Arc<Tables>,
}

/// Symbols as a caller's row holds them.
fn to_row<const P: usize>(symbols: &[u16]) -> Vec<u8> {
    symbols.iter().flat_map(|symbol| symbol.to_le_bytes().into_iter().take(P)).collect()
}

impl Laws<'_> {
    fn check<B: Backend, const P: usize>(&self, backend: B, seed: u64) {
        let lanes = Planes::<B, P>::new(backend, self.tables);
        let field = &self.tables.field;
        let mut a = random_elements(self.tables, B::LANES, 2 * seed);
        let b = random_elements(self.tables, B::LANES, 2 * seed + 1);
        a[seed as usize % B::LANES] = 0;
        let import =
            |symbols: &[u16]| lanes.import(&Planes::<B, P>::units(&to_row::<P>(symbols))[0]);
        let check = |operation: &str, value: Value<B, P>, definition: &dyn Fn(u16, u16) -> u16| {
            let unit = lanes.store(value);
            for lane in 0..B::LANES {
                let found = Planes::<B, P>::symbol(&unit, lane);
                let expected = definition(a[lane], b[lane]);
                assert_eq!(found, expected, "{}: {operation} in {field:?}", self.name);
            }
        };
        let [x, y] = [import(&a), import(&b)];
        check("import", x, &|a, _| a);
        check("export", lanes.import(&lanes.export(x)), &|a, _| a);
        check("splat", lanes.splat(b[0]), &|_, _| b[0]);
        check("add", lanes.add(x, y), &|a, b| a ^ b);
        check("or", lanes.or(x, y), &|a, b| a | b);
        check("scale", lanes.scale(&lanes.constant(b[0]), x), &|a, _| field.mul(&a, &b[0]));
        let zeros = a.iter().rev().fold(0, |bits, &a| bits << 1 | u64::from(a == 0));
        assert_eq!(lanes.zeros(x), zeros, "{}: zeros in {field:?}", self.name);

        let [x, y] = [lanes.enter_ring(x), lanes.enter_ring(y)];
        check("enter_ring and leave_ring", lanes.leave_ring(x), &|a, _| a);
        check("mul", lanes.leave_ring(lanes.mul(&lanes.factor(x), y)), &|a, b| field.mul(&a, &b));
        if P == 1 {
            let inverse = |a, _| if a == 0 { 0 } else { self.tables.div(1, a) };
            check("invert", lanes.leave_ring(lanes.invert(x)), &inverse);
        }
        let dot = lanes.dot(&[lanes.store(x), lanes.store(y)], &[lanes.store(y); 2]);
        check("dot", lanes.leave_ring(dot), &|a, b| field.mul(&(a ^ b), &b));
    }
}

impl Laws<'_> {
    /// Berlekamp-Massey across the lanes gives the locator of some errors, and Forney's evaluator.
    fn key_equation<B: Backend, const P: usize>(&self, backend: B) {
        let field = &self.tables.field;
        let errors = (field.period() / 3).min(40);
        let points: Vec<_> = (0..errors).map(|i| field.power(i)).collect();
        let values: Vec<_> = (0..errors).map(|i| field.power(7 * i + 1)).collect();
        let sum = |i| field.dot(&values, &Vec::from_iter(points.iter().map(|x| field.pow(x, i))));
        let erased = &points[..errors / 2];
        let sums: Vec<_> = (0..(2 * errors - erased.len()) as u64).map(sum).collect();

        let mut connection = vec![0; (errors + 1) * P];
        let mut evaluator = vec![0; errors * P];
        let order = Planes::<B, P>::new(backend, self.tables).solve_across_lanes(KeyEquation {
            sums: &to_row::<P>(&sums),
            erased,
            work: &mut vec![0xff; KeyEquation::work_len(sums.len(), P)],
            connection: &mut connection,
            evaluator: &mut evaluator,
        });
        let expected = Poly::from_roots(field, &points).reverse(errors + 1);
        let product = (&expected * &Poly::new(field, sums)).truncate(errors);
        assert_eq!(order, Some(errors), "{}: order in {field:?}", self.name);
        assert_eq!(
            connection,
            to_row::<P>(expected.coeffs()),
            "{}: locator in {field:?}",
            self.name
        );
        assert_eq!(evaluator, to_row::<P>(&product.padded(errors)), "{}: evaluator", self.name);
    }

    /// The transforms across the lanes are those on one lane.
    fn word_transforms<B: Backend>(&self, backend: B) {
        let lanes = Planes::<B, 2>::new(backend, self.tables);
        let scalar = Scalar { tables: self.tables.clone() };
        for size in [2 * B::LANES, 256] {
            let first = self.tables.order() - size;
            let word = to_row::<2>(&random_elements(self.tables, size, 1));
            let mut expected = word.clone();
            fft::transposed_fft(&scalar, expected.as_chunks_mut().0, first, 1);
            let mut found = word.clone();
            lanes.transform_across_lanes(&mut found, first, Direction::Forward);
            assert_eq!(found, expected, "{}: forward transform", self.name);
            lanes.transform_across_lanes(&mut found, first, Direction::Inverse);
            assert_eq!(found, word, "{}: inverse transform", self.name);
        }
    }
}

impl Visitor for Laws<'_> {
    type Output = ();

    fn visit<B: Backend>(self, backend: B) {
        if self.tables.symbol_len() == 1 {
            (0..20).for_each(|seed| self.check::<B, 1>(backend, seed));
            self.key_equation::<B, 1>(backend);
        } else {
            (0..20).for_each(|seed| self.check::<B, 2>(backend, seed));
            self.key_equation::<B, 2>(backend);
            self.word_transforms(backend);
        }
    }
}

#[test]
fn every_operation_in_every_field_on_every_backend() {
    for tables in (2..=16).map(tables) {
        for choice in Choice::available().map(|choice| super::backend_for(&tables, choice)) {
            choice.visit(Laws { name: choice.name(), tables: &tables });
        }
    }
}
