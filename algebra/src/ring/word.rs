//! Arithmetic modulo one machine word, without division instructions.

/// A modulus of at least 1, with the reciprocal of Möller and Granlund.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    pub n: u64,
    shift: u32,
    reciprocal: u64,
}

/// A factor with Shoup's quotient, for many products by it. The modulus must be below 2^63.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Multiplier {
    pub value: u64,
    quotient: u64,
}

impl Multiplier {
    /// A number below 2n that is congruent to the product.
    #[inline]
    pub fn lazy(self, x: u64, n: u64) -> u64 {
        let estimate = ((u128::from(self.quotient) * u128::from(x)) >> 64) as u64;
        self.value.wrapping_mul(x).wrapping_sub(estimate.wrapping_mul(n))
    }

    #[inline]
    pub fn times(self, x: u64, n: u64) -> u64 {
        Word::below(self.lazy(x, n), n)
    }
}

impl Word {
    pub fn new(n: u64) -> Self {
        let shift = n.leading_zeros();
        Self { n, shift, reciprocal: (u128::MAX / u128::from(n << shift)) as u64 }
    }

    /// x mod n, for x below 2n.
    #[inline]
    pub fn below(x: u64, n: u64) -> u64 {
        let (difference, borrowed) = x.overflowing_sub(n);
        core::hint::select_unpredictable(borrowed, x, difference)
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.n - b)
    }

    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrowed) = a.overflowing_sub(b);
        difference.wrapping_add(core::hint::select_unpredictable(borrowed, self.n, 0))
    }

    /// a b mod n, for a below n and any b.
    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.divide(u128::from(a << self.shift) * u128::from(b)).1
    }

    /// (high 2^64 + low) mod n, for high below n.
    #[inline]
    pub fn reduce(self, high: u64, low: u64) -> u64 {
        self.divide((u128::from(high) << 64 | u128::from(low)) << self.shift).1
    }

    /// x mod n.
    #[inline]
    pub fn reduce_wide(self, x: u128) -> u64 {
        let high = (x >> 64) as u64;
        self.reduce(if high < self.n { high } else { self.reduce(0, high) }, x as u64)
    }

    #[inline]
    pub fn multiplier(self, value: u64) -> Multiplier {
        Multiplier { value, quotient: self.divide(u128::from(value << self.shift) << 64).0 }
    }

    pub fn pow(self, a: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1 % self.n, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    pub fn inv(self, a: u64) -> Option<u64> {
        // The cofactors alternate in sign, so their sizes are enough.
        let mut r = [self.n, a];
        let mut t = [0, 1];
        let mut is_negative = true;
        while let Some(q) = r[0].checked_div(r[1]) {
            (r, t, is_negative) = ([r[1], r[0] % r[1]], [t[1], t[0] + q * t[1]], !is_negative);
        }
        (r[0] == 1).then(|| if is_negative { self.sub(0, t[0]) } else { t[0] })
    }

    /// Quotient and remainder, of a dividend that is already shifted and leaves a one-word quotient.
    #[inline]
    fn divide(self, shifted: u128) -> (u64, u64) {
        let divisor = self.n << self.shift;
        let guess = (u128::from(self.reciprocal) * (shifted >> 64)).wrapping_add(shifted);
        let quotient = ((guess >> 64) as u64).wrapping_add(1);
        let rest = (shifted as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let is_over = rest > guess as u64;
        let rest = rest.wrapping_add(core::hint::select_unpredictable(is_over, divisor, 0));
        let quotient = quotient.wrapping_sub(is_over.into()).wrapping_add((rest >= divisor).into());
        (quotient, Self::below(rest, divisor) >> self.shift)
    }
}
