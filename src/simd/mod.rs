//! Vector backends.
