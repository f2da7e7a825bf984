//! Exact algebra: rings, finite fields with Zech logarithms, fast polynomial algorithms, matrices
//! and resultants.
//!
//! A ring is a run-time value, and [`Poly`], [`Series`] and [`Matrix`] carry theirs. Each algorithm
//! is public under its own name, and the plain operation chooses among them by measured cutoffs.
//!
//! ```
//! use zech_algebra::{Poly, PrimeField};
//!
//! let field = PrimeField::new(7)?;
//! let a = Poly::from_ints(&field, &[-1, 0, 1]); // constant term first
//! let b = Poly::from_ints(&field, &[1, 2, 1]);
//! assert_eq!(a.gcd(&b)?.to_string(), "x + 1");
//! assert_eq!((&a * &b).to_string(), "x^4 + 2*x^3 + 5*x + 6");
//! assert_eq!(a.mul_karatsuba(&b, 1)?, a * b); // recurses down to length 1
//! # Ok::<(), zech_algebra::Error>(())
//! ```
//!
//! Bad input gives an [`Error`] or `None`. Only indices out of bounds and the operators panic, and
//! each operator has a `checked_` form.
//! Randomised algorithms take their generator as an argument.
//!
//! **Nothing here runs in constant time.** Do not use it where timing could leak a secret.
//!
//! Without the default feature `std`, the crate is `no_std` and needs only `alloc`. It then leaves
//! out what needs floats or hash tables: expressions, several variables, elimination, complex
//! numbers and discrete logarithms.

#![cfg_attr(not(feature = "std"), no_std)]

#[macro_use]
extern crate alloc;

pub mod bilinear;
#[cfg(feature = "std")]
pub mod elimination;
mod error;
pub mod euclid;
#[cfg(feature = "std")]
pub mod expr;
mod format;
pub mod group;
pub mod matrix;
pub mod monoid;
#[cfg(feature = "std")]
pub mod multi;
pub mod number;
mod operators;
mod packed;
pub mod poly;
mod resultant;
pub mod ring;
pub mod sharing;
mod transform;

pub use error::{Error, Result};
#[cfg(feature = "std")]
pub use expr::Expr;
pub use matrix::Matrix;
#[cfg(feature = "std")]
pub use multi::{MultiPoly, MultiPolyRing, Variable};
pub use num_bigint::{BigInt, BigUint};
#[cfg(feature = "std")]
pub use num_complex::Complex;
pub use num_rational::BigRational;
pub use poly::{Poly, Series};
pub use ring::{
    BigIntegersMod, BigPrimeField, BinaryField, Domain, Euclidean, Extension, Field, FiniteField,
    Integers, IntegersMod, PolyRing, PrimeField, QuotientRing, RationalFunctions, Rationals, Ring,
    ZechField,
};
#[cfg(feature = "std")]
pub use ring::{Complexes, Gaussians};
pub use transform::{dft, inverse_dft};
