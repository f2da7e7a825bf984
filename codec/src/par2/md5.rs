//! MD5 (RFC 1321) of several messages at once, one in each lane of a vector.
//!
//! One message is a chain of dependent steps, which leaves most of a CPU idle. The steps here are
//! loops over arrays, which the compiler turns into the vector instructions of each backend.

use crate::Kernel;
use crate::simd::{Backend, Visitor, array};

const LANES: usize = 16;
const BLOCK: usize = 64;

const START: [u32; 4] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476];

/// By round, and by step within each four.
const ROTATIONS: [[u32; 4]; 4] =
    [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];

/// The whole part of 2^32 |sin(i + 1)|, by the recurrence sin(n + 1) = 2 cos(1) sin(n) - sin(n - 1).
const SINES: [u32; 64] = {
    let twice_cosine = 2.0 * 0.540_302_305_868_139_8;
    let mut last = [0.0, 0.841_470_984_807_896_5_f64];
    let mut sines = [0; 64];
    let mut i = 0;
    while i < 64 {
        sines[i] = (last[1].abs() * 4_294_967_296.0) as u32;
        last = [last[1], twice_cosine * last[1] - last[0]];
        i += 1;
    }
    sines
};

type Words = [u32; LANES];

/// The hashes of up to [`LANES`](Self::LANES) messages of equal length.
#[derive(Clone)]
pub struct Md5Lanes {
    kernel: Kernel,
    state: [Words; 4],
    /// The bytes of each message so far, and those of them after the last whole block.
    len: u64,
    tails: [[u8; BLOCK]; LANES],
}

impl Md5Lanes {
    /// The most messages.
    pub const LANES: usize = LANES;

    /// Of empty messages.
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, state: START.map(|word| [word; LANES]), len: 0, tails: [[0; BLOCK]; LANES] }
    }

    /// Adds a part to each of the first messages. There is at least one, and all are equally long.
    pub fn update(&mut self, parts: &[&[u8]]) {
        let len = parts[0].len();
        let parts: [&[u8]; LANES] = array(|lane| parts[lane.min(parts.len() - 1)]);
        let waiting = (self.len % BLOCK as u64) as usize;
        self.len += len as u64;

        let head = len.min((BLOCK - waiting) % BLOCK);
        for (tail, part) in self.tails.iter_mut().zip(parts) {
            tail[waiting..waiting + head].copy_from_slice(&part[..head]);
        }
        if waiting + head == BLOCK {
            let blocks = array(|lane| core::slice::from_ref(&self.tails[lane]));
            self.kernel.0.visit(Compress { state: &mut self.state, blocks });
        }
        let blocks = parts.map(|part| part[head..].as_chunks().0);
        self.kernel.0.visit(Compress { state: &mut self.state, blocks });
        for (tail, part) in self.tails.iter_mut().zip(parts) {
            let rest = part[head..].as_chunks::<BLOCK>().1;
            tail[..rest.len()].copy_from_slice(rest);
        }
    }

    /// The hash of each message. Those of unused lanes mean nothing.
    pub fn finish(mut self) -> [[u8; 16]; LANES] {
        let mut padding = [0; BLOCK + 8];
        let zeros = (55u64.wrapping_sub(self.len) % BLOCK as u64) as usize;
        padding[0] = 0x80;
        padding[zeros + 1..zeros + 9].copy_from_slice(&self.len.wrapping_mul(8).to_le_bytes());
        self.update(&[&padding[..zeros + 9]]);
        array(|lane| array(|byte| self.state[byte / 4][lane].to_le_bytes()[byte % 4]))
    }
}

struct Compress<'a> {
    state: &'a mut [Words; 4],
    blocks: [&'a [[u8; BLOCK]]; LANES],
}

impl Visitor for Compress<'_> {
    type Output = ();

    fn visit<B: Backend>(self, backend: B) {
        backend.enter(
            #[inline(always)]
            move || {
                let mut message = [[0; LANES]; 16];
                for index in 0..self.blocks[0].len() {
                    for (lane, blocks) in self.blocks.iter().enumerate() {
                        for (words, bytes) in message.iter_mut().zip(blocks[index].as_chunks().0) {
                            words[lane] = u32::from_le_bytes(*bytes);
                        }
                    }
                    compress(self.state, core::hint::black_box(&message));
                }
            },
        );
    }
}

/// The loop over the lanes is the outer one, which is the form that the compiler vectorises.
#[inline(always)]
fn compress(state: &mut [Words; 4], message: &[Words; 16]) {
    for lane in 0..LANES {
        let mut words = [state[0][lane], state[1][lane], state[2][lane], state[3][lane]];
        macro_rules! steps {
            ($($first:literal)*) => {$(
                words = step::<$first>(words, message, lane);
                words = step::<{ $first + 1 }>(words, message, lane);
                words = step::<{ $first + 2 }>(words, message, lane);
                words = step::<{ $first + 3 }>(words, message, lane);
            )*};
        }
        steps!(0 4 8 12 16 20 24 28 32 36 40 44 48 52 56 60);
        for (sums, word) in state.iter_mut().zip(words) {
            sums[lane] = sums[lane].wrapping_add(word);
        }
    }
}

#[inline(always)]
fn step<const I: usize>([a, b, c, d]: [u32; 4], message: &[Words; 16], lane: usize) -> [u32; 4] {
    let (mixed, index) = match I / 16 {
        0 => (d ^ (b & (c ^ d)), I),
        1 => (c ^ (d & (b ^ c)), 5 * I + 1),
        2 => (b ^ c ^ d, 3 * I + 5),
        _ => (c ^ (b | !d), 7 * I),
    };
    let sum = a.wrapping_add(SINES[I]).wrapping_add(message[index % 16][lane]).wrapping_add(mixed);
    [d, b.wrapping_add(sum.rotate_left(ROTATIONS[I / 16][I % 4])), b, c]
}
