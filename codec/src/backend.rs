//! The choice of vector backend.

use alloc::string::String;
use alloc::vec::Vec;

use super::Error;
use crate::simd::Choice;

/// A vector backend that this CPU has. It changes the speed, never the bytes.
///
/// The default is the fastest. Parse `portable`, `ssse3`, `avx2`, `avx2-gfni`, `avx512` (which
/// needs GFNI too), `neon` or `auto` to choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(pub(crate) Choice);

impl Kernel {
    /// Those that this CPU has, the fastest last.
    pub fn available() -> Vec<Self> {
        Choice::available().map(Self).collect()
    }

    pub(crate) fn names() -> String {
        Choice::available().map(Choice::name).collect::<Vec<_>>().join(", ")
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self(Choice::available().next_back().unwrap_or(Choice::Portable))
    }
}

impl core::fmt::Display for Kernel {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.0.name())
    }
}

impl core::str::FromStr for Kernel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_named = |name: &&str| name.eq_ignore_ascii_case(text.trim());
        if is_named(&"auto") {
            return Ok(Self::default());
        }
        let name = Choice::NAMES
            .into_iter()
            .find(is_named)
            .ok_or_else(|| Error::UnknownKernel(text.into()))?;
        Choice::available()
            .find(|choice| choice.name() == name)
            .map(Self)
            .ok_or(Error::UnsupportedKernel(name))
    }
}
