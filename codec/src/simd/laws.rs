//! One suite of laws for every backend of this CPU: each operation against its definition on bytes.

use alloc::vec::Vec;

use super::{Backend, Choice, Chunk, Maps, Visitor};
use crate::testing::random_bytes;

/// Each operation sees every pair of bytes.
const PAIRS: usize = 1 << 16;

struct Laws(&'static str);

fn load<B: Backend>(backend: B, bytes: &[u8]) -> B::Vector {
    backend.load(&B::Bytes::all(bytes)[0])
}

fn stored<B: Backend>(backend: B, vectors: &[B::Vector]) -> Vec<u8> {
    vectors.iter().flat_map(|&vector| backend.store(vector).as_ref().to_vec()).collect()
}

fn aes_product(a: u8, b: u8) -> u8 {
    (0..8).rev().fold(0, |sum: u8, bit| (sum << 1) ^ ((sum >> 7) * 0x1b) ^ ((b >> bit & 1) * a))
}

impl Laws {
    /// Checks an operation that works lane by lane. Neighbouring lanes differ in both arguments, so
    /// that a carry between them shows.
    fn lanewise<B: Backend>(
        &self,
        backend: B,
        name: &str,
        operation: &dyn Fn(B::Vector, B::Vector) -> B::Vector,
        definition: &dyn Fn(u8, u8) -> u8,
    ) {
        let a: Vec<_> = (0..PAIRS).map(|i| (i * 77) as u8).collect();
        let b: Vec<_> = (0..PAIRS).map(|i| (i * 45 + (i >> 8)) as u8).collect();
        for (a, b) in a.chunks(B::LANES).zip(b.chunks(B::LANES)) {
            let found = backend.store(operation(load(backend, a), load(backend, b)));
            for (lane, &found) in found.as_ref().iter().enumerate() {
                let [a, b] = [a[lane], b[lane]];
                assert_eq!(found, definition(a, b), "{}: {name}({a:#x}, {b:#x})", self.0);
            }
        }
    }

    fn arithmetic<B: Backend>(&self, backend: B) {
        let check = |name, operation: &dyn Fn(_, _) -> _, definition: &dyn Fn(u8, u8) -> u8| {
            self.lanewise(backend, name, operation, definition);
        };
        let mask = |is_set: bool| if is_set { 0xff } else { 0 };
        check("load and store", &|a, _| a, &|a, _| a);
        check("splat", &|_, _| backend.splat(0xa7), &|_, _| 0xa7);
        check("xor", &|a, b| backend.xor(a, b), &|a, b| a ^ b);
        check("and", &|a, b| backend.and(a, b), &|a, b| a & b);
        check("sub", &|a, b| backend.sub(a, b), &u8::wrapping_sub);
        let other = backend.splat(0x3c);
        check("select", &|a, b| backend.select(a, b, other), &|a, b| {
            if a >= 0x80 { b } else { 0x3c }
        });
        let table = random_bytes(256, 2).try_into().unwrap();
        check("look_up", &|a, _| backend.look_up(&table, a), &|a, _| table[usize::from(a)]);
        check("double", &|a, _| backend.double(a), &|a, _| a << 1);
        check("where_top", &|a, b| backend.where_top(a, b), &|a, b| mask(a >= 0x80) & b);
        for bit in 0..8 {
            check("where_bit", &|a, b| backend.where_bit(a, bit, b), &|a, b| {
                mask(a >> bit & 1 == 1) & b
            });
        }
        check("is_zero", &|a, _| backend.is_zero(a), &|a, _| mask(a == 0));
        if B::HAS_AES_FIELD {
            check("aes_mul", &|a, b| backend.aes_mul(a, b), &aes_product);
            check("aes_inverse", &|a, _| backend.aes_mul(a, backend.aes_inverse(a)), &|a, _| {
                a.min(1)
            });
        }

        let factors = [0x53, 0xc4];
        let maps = Maps::<2>::new(|index, bit| aes_product(bit, factors[index]));
        let map = backend.map(&maps, 1);
        let sum = backend.add_maps(map, backend.map(&maps, 0));
        check("apply", &|a, _| backend.apply(&map, a), &|a, _| aes_product(a, 0xc4));
        check("add_maps", &|a, _| backend.apply(&sum, a), &|a, _| aes_product(a, 0x53 ^ 0xc4));
    }

    fn movements<B: Backend>(&self, backend: B) {
        let name = self.0;
        for lane in 0..B::LANES {
            let bytes: Vec<_> =
                (0..B::LANES).map(|i| if i == lane { 0x80 } else { 0x7f }).collect();
            assert_eq!(backend.top_bits(load(backend, &bytes)), 1 << lane, "{name}: top_bits");
        }

        let bytes: Vec<_> = (0..2 * B::LANES as u8).collect();
        let [even, odd] = backend.unzip(load(backend, &bytes), load(backend, &bytes[B::LANES..]));
        let expected = bytes.iter().step_by(2).chain(bytes[1..].iter().step_by(2));
        assert!(stored(backend, &[even, odd]).iter().eq(expected), "{name}: unzip");
        assert_eq!(stored(backend, &backend.zip(even, odd)), bytes, "{name}: zip");

        let stride = 19;
        let bytes = random_bytes(stride * (B::LANES - 1) + 16, 1);
        let columns = (0..16).flat_map(|j| bytes[j..].iter().step_by(stride));
        let found = stored(backend, &backend.transpose(&bytes, stride));
        assert!(found.iter().eq(columns), "{name}: transpose");
    }
}

impl Visitor for Laws {
    type Output = ();

    fn visit<B: Backend>(self, backend: B) {
        self.arithmetic(backend);
        self.movements(backend);
    }
}

#[test]
fn every_operation_of_every_backend() {
    Choice::available().for_each(|choice| choice.visit(Laws(choice.name())));
}
