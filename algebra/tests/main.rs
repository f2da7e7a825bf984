//! One program for all tests, so that each generic algorithm is compiled once for each ring.

mod elimination;
mod matrices;
mod univariate;
