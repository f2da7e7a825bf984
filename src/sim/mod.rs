//! Monte Carlo runs.
