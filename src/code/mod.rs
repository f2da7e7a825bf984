//! Reed-Solomon codes on slices.
