//! Noise models.
