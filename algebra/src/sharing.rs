//! Secret sharing: all of n shares by XOR, or any k of n after Shamir.
//!
//! Too few shares tell nothing about the secret but its length, provided that the generator is
//! cryptographic, as `rand::rng()` is, and not seeded with something that can be guessed.
//!
//! **This code does not run in constant time**, and does not wipe its memory. Shares are not
//! authenticated: a changed one gives a wrong secret, unless a spare Shamir share exposes it.
//!
//! ```
//! use zech_algebra::sharing::{shamir_combine_bytes, shamir_split_bytes};
//!
//! let shares = shamir_split_bytes(b"open sesame", 3, 5, &mut rand::rng())?;
//! assert_eq!(shamir_combine_bytes(&shares[2..])?, b"open sesame");
//! assert!(shamir_combine_bytes(&shares[..2]).is_err());
//! # Ok::<(), zech_algebra::Error>(())
//! ```

use alloc::vec::Vec;

use rand::CryptoRng;

use crate::error::{same_ring, same_size, within};
use crate::poly::lagrange_weights;
use crate::ring::canonical_all;
use crate::{BinaryField, Error, FiniteField, Poly, Result};

/// Splits a secret into `count` shares of its length, which are all needed. `count` must not be 0.
pub fn xor_split(secret: &[u8], count: usize, rng: &mut dyn CryptoRng) -> Result<Vec<Vec<u8>>> {
    if count == 0 {
        return Err(Error::Invalid("a secret cannot be split into no shares; ask for 1 or more"));
    }
    let mut shares = vec![secret.to_vec(); count];
    shares[1..].iter_mut().for_each(|pad| rng.fill_bytes(pad));
    shares[0] = xor_combine(&shares)?;
    Ok(shares)
}

/// The secret of all the shares of [`xor_split`], in any order. They must be equally long. A
/// missing share cannot be noticed, and leaves random bytes.
pub fn xor_combine(shares: &[impl AsRef<[u8]>]) -> Result<Vec<u8>> {
    let (first, others) = shares.split_first().ok_or(NO_SHARES)?;
    let mut secret = first.as_ref().to_vec();
    for share in others.iter().map(AsRef::as_ref) {
        same_size(secret.len(), share.len())?;
        secret.iter_mut().zip(share).for_each(|(byte, pad)| *byte ^= pad);
    }
    Ok(secret)
}

const NO_SHARES: Error = Error::TooFewShares { needed: 1, found: 0 };

/// One holder's part of a secret under Shamir's scheme: for each element of the secret, the value
/// at the holder's point of a random polynomial whose constant term is that element.
#[derive(Clone, Debug, PartialEq)]
pub struct Share<F: FiniteField> {
    field: F,
    threshold: usize,
    point: F::Elem,
    values: Vec<F::Elem>,
}

impl<F: FiniteField> Share<F> {
    /// A share from its stored parts. Neither the threshold nor the point may be zero.
    pub fn new(field: &F, threshold: usize, point: F::Elem, values: &[F::Elem]) -> Result<Self> {
        let point = field.canonical(point);
        if threshold == 0 {
            return Err(BAD_THRESHOLD);
        }
        if field.is_zero(&point) {
            return Err(Error::Invalid("the share at zero is the secret; use nonzero points"));
        }
        let values = canonical_all(field, values);
        Ok(Self { field: field.clone(), threshold, point, values })
    }

    /// The field of the secret.
    pub fn field(&self) -> &F {
        &self.field
    }

    /// How many shares give the secret.
    pub fn threshold(&self) -> usize {
        self.threshold
    }

    /// The holder's point, which need not be kept secret.
    pub fn point(&self) -> &F::Elem {
        &self.point
    }

    /// A value for each element of the secret.
    pub fn values(&self) -> &[F::Elem] {
        &self.values
    }
}

const BAD_THRESHOLD: Error = Error::Invalid("the threshold must be from 1 to the number of shares");

/// The shares' points, or [`Error::RepeatedPoints`].
fn distinct_points<F: FiniteField>(field: &F, shares: &[Share<F>]) -> Result<Vec<F::Elem>> {
    let points: Vec<_> = shares.iter().map(|share| share.point.clone()).collect();
    let slopes = Poly::from_roots(field, &points).derivative().eval_many(&points);
    if slopes.contains(&field.zero()) { Err(Error::RepeatedPoints) } else { Ok(points) }
}

/// Splits a secret into a share for each point, of which any `threshold` give it back.
///
/// The points must be distinct and nonzero, and at least as many as the threshold. The elements of
/// the secret must be the field's own: 101 is refused in GF(101), where it would come back as 0.
pub fn shamir_split<F: FiniteField>(
    field: &F,
    secret: &[F::Elem],
    threshold: usize,
    points: &[F::Elem],
    rng: &mut dyn CryptoRng,
) -> Result<Vec<Share<F>>> {
    if !(1..=points.len()).contains(&threshold) {
        return Err(BAD_THRESHOLD);
    }
    if canonical_all(field, secret) != secret {
        return Err(Error::Invalid("the secret lies outside the field; use a larger field"));
    }
    let shares = points.iter().map(|point| Share::new(field, threshold, point.clone(), &[]));
    let mut shares: Vec<_> = shares.collect::<Result<_>>()?;
    let points = distinct_points(field, &shares)?;
    for element in secret {
        // Zero must be as likely as any coefficient, the leading one too: otherwise holders could
        // rule out a value of the secret.
        let random = (1..threshold).map(|_| field.random(rng));
        let poly = Poly::raw(field, core::iter::once(element.clone()).chain(random).collect());
        for (share, value) in shares.iter_mut().zip(poly.eval_many(&points)) {
            share.values.push(value);
        }
    }
    Ok(shares)
}

/// The secret of some shares, in any order.
///
/// Fewer than the threshold give [`Error::TooFewShares`], and one given twice
/// [`Error::RepeatedPoints`]. Those beyond the threshold serve as a check: with s spare shares, up
/// to s wrong ones always give [`Error::InconsistentShares`].
pub fn shamir_combine<F: FiniteField>(shares: &[Share<F>]) -> Result<Vec<F::Elem>> {
    let Share { field, threshold, values, .. } = shares.first().ok_or(NO_SHARES)?;
    for share in shares {
        same_ring(field, &share.field)?;
        if share.threshold != *threshold || share.values.len() != values.len() {
            return Err(Error::InconsistentShares);
        }
    }
    let (needed, spare) = shares
        .split_at_checked(*threshold)
        .ok_or(Error::TooFewShares { needed: *threshold, found: shares.len() })?;
    let points = &distinct_points(field, shares)?[..*threshold];
    let product = Poly::from_roots(field, points);
    let slopes = product.derivative().eval_many(points);
    // Lagrange's weights depend on the points alone, so they serve every element of the secret.
    let values_at = |x: &F::Elem| -> Result<Vec<F::Elem>> {
        let gaps = points.iter().zip(&slopes).map(|(p, slope)| field.mul(&field.sub(x, p), slope));
        let numerators = vec![product.eval(x); points.len()];
        let weights = lagrange_weights(field, &numerators, &gaps.collect::<Vec<_>>())?;
        let mut sums = vec![field.zero(); values.len()];
        for (share, weight) in needed.iter().zip(&weights) {
            field.add_scaled(&mut sums, weight, &share.values);
        }
        Ok(sums)
    };
    for share in spare {
        if values_at(&share.point)? != share.values {
            return Err(Error::InconsistentShares);
        }
    }
    values_at(&field.zero())
}

/// The field of [`shamir_split_bytes`]. Stored shares depend on it.
fn byte_field() -> Result<BinaryField> {
    BinaryField::new(8, 0x11d)
}

fn widen(bytes: &[u8]) -> Vec<u16> {
    bytes.iter().map(|&byte| byte.into()).collect()
}

/// [`shamir_split`] for bytes, into at most 255 shares.
///
/// A share is the threshold, its point from 1 to `count`, and a byte for each of the secret. The
/// field is GF(2^8) modulo x^8 + x^4 + x^3 + x^2 + 1.
pub fn shamir_split_bytes(
    secret: &[u8],
    threshold: usize,
    count: usize,
    rng: &mut dyn CryptoRng,
) -> Result<Vec<Vec<u8>>> {
    within(count as u64, u8::MAX.into(), "shares of a secret in bytes")?;
    let points: Vec<_> = (1..=count as u16).collect();
    let shares = shamir_split(&byte_field()?, &widen(secret), threshold, &points, rng)?;
    let bytes = |share: Share<BinaryField>| {
        let symbols = [threshold as u16, share.point].into_iter().chain(share.values);
        symbols.map(|symbol| symbol as u8).collect()
    };
    Ok(shares.into_iter().map(bytes).collect())
}

/// [`shamir_combine`] for the shares of [`shamir_split_bytes`].
pub fn shamir_combine_bytes(shares: &[impl AsRef<[u8]>]) -> Result<Vec<u8>> {
    let field = byte_field()?;
    let parse = |bytes: &[u8]| match *bytes {
        [threshold @ 1..=255, point @ 1..=255, ref values @ ..] => {
            Share::new(&field, threshold.into(), point.into(), &widen(values))
        }
        _ => Err(Error::Invalid("a share lacks its threshold or its point; leave that one out")),
    };
    let shares: Vec<_> = shares.iter().map(|share| parse(share.as_ref())).collect::<Result<_>>()?;
    Ok(shamir_combine(&shares)?.into_iter().map(|symbol| symbol as u8).collect())
}
