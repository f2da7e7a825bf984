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
    /// The dual basis is defined for the field of CCSDS alone.
    #[error(
        "the CCSDS dual basis needs the field of 8 bits modulo 0x187; keep that polynomial, or use \
         the conventional basis"
    )]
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
    /// Another codec's matrix was asked for with a field or a length that it does not have.
    #[error(
        "other codecs' matrices take a field of 8 bits and at most 256 shards, not {degree} bits \
         and {n}; use the default matrix"
    )]
    #[non_exhaustive]
    ShardMatrix {
        /// Shards in all.
        n: usize,
        /// The field's degree.
        degree: u32,
    },
    /// An index is not that of a data shard.
    #[error("shard {index} is no data shard; those run from 0 to {}", .data - 1)]
    #[non_exhaustive]
    NotDataShard {
        /// The index.
        index: usize,
        /// The number of data shards.
        data: usize,
    },
    /// No preset has this name.
    #[error("there is no preset {0:?}; choose from {names}", names = super::Preset::names())]
    UnknownPreset(String),
    /// No backend has this name.
    #[error("there is no kernel {0:?}; choose from auto, {names}", names = super::Kernel::names())]
    UnknownKernel(String),
    /// This CPU lacks the backend's instructions.
    #[error("this CPU cannot run the kernel {0}; choose from auto, {names}", names = super::Kernel::names())]
    UnsupportedKernel(&'static str),
    /// The element chosen as the generator is not primitive.
    #[error("{generator} does not generate the field modulo {polynomial:#x}; {least} does")]
    #[non_exhaustive]
    Generator {
        /// The element, as bits.
        generator: u16,
        /// The field's polynomial.
        polynomial: u32,
        /// The least element that is primitive.
        least: u16,
    },
    /// The powers of the root of a code over any field do not give so many distinct positions.
    #[error(
        "the root allows a length of at most {limit}, not {n}; shorten the code, or choose a root \
         of higher order"
    )]
    #[non_exhaustive]
    RootOrder {
        /// Symbols in a codeword.
        n: usize,
        /// The greatest length.
        limit: usize,
    },
    /// A polynomial is over another field than the code.
    #[error("the word is over another field than the code; build it from the code's field")]
    OtherField,
    /// No decoder has this name.
    #[error("there is no decoder {0:?}; choose from hard, gmd, chase:BITS and list:ERRORS")]
    UnknownDecoder(String),
    /// Chase decoding would make no trials, or too many.
    #[error("Chase decoding flips from 1 to {limit} bits, not {0}", limit = crate::decoder::CHASE_LIMIT)]
    ChaseBits(u32),
    /// The decoder was given hard decisions alone.
    #[error("the decoder {0} needs soft values")]
    NeedsSoftValues(crate::DecoderKind),
    /// The soft value at this index is NaN or infinite.
    #[error("soft value {0} is not a finite number")]
    NotFinite(usize),
    /// List decoding cannot go so far, or not in reasonable time.
    #[error("list decoding of RS({n},{k}) cannot reach {radius} errors; the most is {limit}")]
    #[non_exhaustive]
    ListRadius {
        /// The radius asked for.
        radius: usize,
        /// The largest within reach.
        limit: usize,
        /// Symbols in a codeword.
        n: usize,
        /// Data symbols in a codeword.
        k: usize,
    },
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
