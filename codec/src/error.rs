//! What can go wrong with a code.

use alloc::string::String;

/// What can go wrong with a code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are more errors and erasures than the code can correct.
    #[error("there are too many errors to correct")]
    Uncorrectable,
    /// The field's degree is out of range.
    #[error("there is no code over a field of {0} bits; choose from 2 to 16")]
    Degree(u32),
    /// The polynomial has another degree than the field, is reducible, or does not make x a generator.
    #[error(
        "{polynomial:#x} is not a primitive polynomial of degree {degree}; {standard:#x} is one"
    )]
    #[non_exhaustive]
    NotPrimitive {
        /// The polynomial, as bits.
        polynomial: u32,
        /// The field's degree.
        degree: u32,
        /// The standard polynomial of that degree.
        standard: u32,
    },
    /// The code has no data or no parity.
    #[error("there is no code RS({n},{k}); N,K needs 0 < K < N")]
    #[non_exhaustive]
    Dimensions {
        /// Symbols in a codeword.
        n: usize,
        /// Data symbols in a codeword.
        k: usize,
    },
    /// The codeword is longer than the field allows.
    #[error(
        "a codeword of {n} symbols is too long for GF(2^{degree}), which allows {}; shorten the \
         code or enlarge the field", (1u32 << .degree) - 1
    )]
    #[non_exhaustive]
    TooLong {
        /// Symbols in a codeword.
        n: usize,
        /// The field's degree.
        degree: u32,
    },
    /// The preset is a family of codes, and no length was given.
    #[error("this preset has no fixed length; give the code's N,K as well")]
    NoLength,
    /// The powers of the root step repeat within a codeword.
    #[error(
        "the root step {step} has order {order}, less than the length {n}; choose a step that \
         shares no factor with 2^d - 1"
    )]
    #[non_exhaustive]
    RootStep {
        /// The step.
        step: u32,
        /// The order of a^step.
        order: usize,
        /// Symbols in a codeword.
        n: usize,
    },
    /// The dual basis is defined for bytes alone.
    #[error("the CCSDS dual basis needs a field of 8 bits")]
    DualBasis,
    /// A symbol has more bits than the field.
    #[error(
        "symbol {position} is {value}, too large for {degree} bits; pack {degree} bits in each symbol"
    )]
    #[non_exhaustive]
    Symbol {
        /// Its index among the symbols given.
        position: usize,
        /// Its value.
        value: u16,
        /// The field's degree.
        degree: u32,
    },
    /// A slice has the wrong length.
    #[error("expected {expected} {what}, but found {found}")]
    #[non_exhaustive]
    Length {
        /// What is counted.
        what: &'static str,
        /// The length called for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An erasure lies past the end.
    #[error("erasure {position} is out of range; positions run from 0 to {}", .n - 1)]
    #[non_exhaustive]
    ErasureOutOfRange {
        /// The erasure.
        position: usize,
        /// Symbols in a codeword.
        n: usize,
    },
    /// An erasure is listed twice.
    #[error("erasure {0} is listed twice; list each once")]
    RepeatedErasure(usize),
    /// No preset has this name.
    #[error("there is no preset {0:?}; choose from {names}", names = super::Preset::names())]
    UnknownPreset(String),
    /// No backend has this name.
    #[error("there is no kernel {0:?}; choose from auto, {names}", names = super::Kernel::names())]
    UnknownKernel(String),
    /// This CPU lacks the backend's instructions.
    #[error("this CPU cannot run the kernel {0}; choose from auto, {names}", names = super::Kernel::names())]
    UnsupportedKernel(&'static str),
}

pub(crate) fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Checks that erasures are distinct, in range and no more than the parity. `seen` has a flag for
/// each position, and they are all left false.
pub(crate) fn check_erasures(
    erasures: &[usize],
    parity: usize,
    seen: &mut [bool],
) -> Result<(), Error> {
    let n = seen.len();
    let checked = erasures.iter().try_for_each(|&position| match seen.get_mut(position) {
        None => Err(Error::ErasureOutOfRange { position, n }),
        Some(true) => Err(Error::RepeatedErasure(position)),
        Some(flag) => {
            *flag = true;
            Ok(())
        }
    });
    erasures.iter().filter(|&&position| position < n).for_each(|&position| seen[position] = false);
    checked.and(if erasures.len() <= parity { Ok(()) } else { Err(Error::Uncorrectable) })
}
