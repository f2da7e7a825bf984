//! Integer products by way of polynomials.

use alloc::vec::Vec;

use crate::BigUint;
use crate::transform::multi_prime;

/// a b, by multiplying the polynomials whose coefficients are their 64-bit digits, and then
/// carrying. With the NTT that is O(n log n) word operations.
pub fn mul_by_polynomials(a: &BigUint, b: &BigUint) -> BigUint {
    let mut digits = Vec::new();
    let mut carry = 0u128;
    for (low, high) in multi_prime::exact(&a.to_u64_digits(), &b.to_u64_digits()).chain([(0, 0); 2])
    {
        let sum = u128::from(low) + u128::from(carry as u64);
        digits.extend([sum as u32, (sum >> 32) as u32]);
        carry = (carry >> 64) + (sum >> 64) + high;
    }
    BigUint::new(digits)
}
