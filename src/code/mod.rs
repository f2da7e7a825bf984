//! Reed-Solomon on slices: a scalar GF(2^8) codec.
#![allow(missing_docs)]

use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kernel;
impl Kernel {
    pub fn available() -> Vec<Self> {
        vec![Self]
    }
}
impl std::fmt::Display for Kernel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("portable")
    }
}
impl std::str::FromStr for Kernel {
    type Err = Error;
    fn from_str(_: &str) -> Result<Self, Error> {
        Ok(Self)
    }
}
#[derive(Debug, thiserror::Error)]
#[error("cannot decode")]
pub struct Error;

static MUL: LazyLock<Vec<[u8; 256]>> = LazyLock::new(|| {
    let slow = |a: usize, b: usize| {
        (0..8).rev().fold(0, |p, i| (p << 1) ^ ((p >> 7) * 0x11d) ^ ((b >> i & 1) * a)) as u8
    };
    (0..256).map(|a| std::array::from_fn(|b| slow(a, b))).collect()
});
static INV: LazyLock<[u8; 256]> = LazyLock::new(|| {
    std::array::from_fn(|a| MUL[a].iter().position(|&p| p == 1).unwrap_or(0) as u8)
});
fn mul(a: u8, b: u8) -> u8 {
    MUL[a as usize][b as usize]
}
fn eval(p: &[u8], x: u8) -> u8 {
    let t = &MUL[x as usize];
    p.iter().rev().fold(0, |v, &c| t[v as usize] ^ c)
}

fn solve(xs: &[u8], s: &[u8], erased: &[usize]) -> Option<Vec<(usize, u8)>> {
    let m = s.len();
    if s.iter().all(|&v| v == 0) {
        return Some(Vec::new());
    }
    let mut c = vec![0; m + 2];
    c[0] = 1;
    for (d, &e) in erased.iter().enumerate() {
        for i in (0..=d).rev() {
            c[i + 1] ^= mul(c[i], xs[e]);
        }
    }
    let (mut b, mut l) = (c.clone(), erased.len());
    for r in erased.len()..m {
        let d = (0..=l.min(r)).fold(0, |v, i| v ^ mul(c[i], s[r - i]));
        b.rotate_right(1);
        if d == 0 {
            continue;
        }
        let old = c.clone();
        c.iter_mut().zip(&b).for_each(|(c, &b)| *c ^= mul(d, b));
        if 2 * l <= r + erased.len() {
            l = r + 1 + erased.len() - l;
            b = old.iter().map(|&v| mul(v, INV[d as usize])).collect();
        }
    }
    if 2 * l - erased.len() > m {
        return None;
    }
    let omega: Vec<u8> = (0..l).map(|r| (0..=r).fold(0, |v, i| v ^ mul(c[i], s[r - i]))).collect();
    let slope: Vec<u8> = (0..l).map(|i| if i % 2 == 0 { c[i + 1] } else { 0 }).collect();
    let roots: Vec<usize> = if l == erased.len() {
        erased.to_vec()
    } else {
        (0..xs.len()).filter(|&r| eval(&c[..=l], INV[xs[r] as usize]) == 0).collect()
    };
    if roots.len() != l {
        return None;
    }
    Some(
        roots
            .into_iter()
            .map(|r| {
                let z = INV[xs[r] as usize];
                (r, mul(xs[r], mul(eval(&omega, z), INV[eval(&slope, z) as usize])))
            })
            .collect(),
    )
}

pub struct Code(usize, usize);
impl Code {
    pub fn new(n: usize, k: usize) -> Result<Self, Error> {
        Ok(Self(n, k))
    }
}
pub struct Codec(ShardCodec, Vec<usize>);
impl Codec {
    pub fn new(code: &Code) -> Self {
        let mut xs: Vec<u8> =
            std::iter::successors(Some(1), |&x| Some(mul(x, 2))).take(code.0).collect();
        xs.reverse();
        Self(ShardCodec::over(&xs, code.0 - code.1), Vec::new())
    }
    pub fn encode(&mut self, word: &mut [u8]) -> Result<(), Error> {
        self.decode(word, &(word.len() - self.0.m..word.len()).collect::<Vec<_>>()).map(drop)
    }
    pub fn decode(&mut self, word: &mut [u8], erased: &[usize]) -> Result<&[usize], Error> {
        let fixes = solve(&self.0.xs, &self.0.syndromes(word.iter().copied())[..self.0.m], erased)
            .ok_or(Error)?;
        fixes.iter().for_each(|&(r, v)| word[r] ^= v);
        self.1 = fixes.iter().map(|f| f.0).collect();
        Ok(&self.1)
    }
}
pub struct ShardCodec {
    xs: Vec<u8>,
    m: usize,
    table: Vec<[u8; 32]>,
}
impl ShardCodec {
    pub fn new(degree: u32, data: usize, parity: usize, _: Kernel) -> Result<Self, Error> {
        if degree != 8 {
            return Err(Error);
        }
        Ok(Self::over(&(256 - data - parity..256).map(|x| x as u8).collect::<Vec<_>>(), parity))
    }
    fn over(xs: &[u8], m: usize) -> Self {
        let mut table = Vec::new();
        for &x in xs {
            for mut v in 0..=255 {
                for _ in 0..m.div_ceil(32) {
                    table.push(std::array::from_fn(|_| {
                        let old = v;
                        v = mul(v, x);
                        old
                    }));
                }
            }
        }
        Self { xs: xs.to_vec(), m, table }
    }
    fn syndromes(&self, word: impl Iterator<Item = u8>) -> Vec<u8> {
        let w = self.m.div_ceil(32);
        let mut s = vec![[0; 32]; w];
        for (r, v) in word.enumerate() {
            for (s, t) in s.iter_mut().zip(&self.table[(r * 256 + v as usize) * w..]) {
                *s = std::array::from_fn(|i| s[i] ^ t[i]);
            }
        }
        s.into_flattened()
    }
    pub fn encode<A: AsRef<[u8]>, B: AsMut<[u8]>>(
        &mut self,
        data: &[A],
        parity: &mut [B],
    ) -> Result<(), Error> {
        let erased: Vec<_> = (data.len()..self.xs.len()).collect();
        parity.iter_mut().for_each(|row| row.as_mut().fill(0));
        for j in 0..data[0].as_ref().len() {
            let s = self.syndromes(data.iter().map(|row| row.as_ref()[j]));
            for (r, v) in solve(&self.xs, &s[..self.m], &erased).ok_or(Error)? {
                parity[r - data.len()].as_mut()[j] = v;
            }
        }
        Ok(())
    }
    pub fn correct_columns<A: AsMut<[u8]>>(
        &mut self,
        rows: &mut [A],
        erased: &[usize],
        errors: &mut [Option<u16>],
        changed: &mut [bool],
    ) -> Result<(), Error> {
        changed.fill(false);
        for (j, errors) in errors.iter_mut().enumerate() {
            let s = self.syndromes(rows.iter_mut().map(|row| row.as_mut()[j]));
            *errors = solve(&self.xs, &s[..self.m], erased).map(|fixes| {
                for &(r, v) in &fixes {
                    rows[r].as_mut()[j] ^= v;
                    changed[r] |= v != 0;
                }
                fixes.len().saturating_sub(erased.len()) as u16
            });
        }
        Ok(())
    }
}
