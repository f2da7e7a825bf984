//! Turns errors and panics into the values of `enum zech_status`.

use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use zech_codec::Error;

/// Why a call failed. The values from -2 to -9 are left out, since libfec gives some a meaning.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Uncorrectable = -1,
    Null = -10,
    Parameter = -11,
    Symbol = -12,
    Erasure = -13,
    Internal = -14,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Uncorrectable => Self::Uncorrectable,
            Error::Symbol { .. } => Self::Symbol,
            Error::ErasureOutOfRange { .. } | Error::RepeatedErasure(_) => Self::Erasure,
            _ => Self::Parameter,
        }
    }
}

thread_local! {
    static LAST_STATUS: Cell<c_int> = const { Cell::new(0) };
}

/// Runs the body of an exported function, stops any panic, and keeps the status for
/// [`zech_last_error`].
pub fn guarded<T>(body: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    // A codec that panics is dropped and not given back to its pool, so no broken one is seen.
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Failure::Internal));
    LAST_STATUS.set(result.as_ref().map_or_else(|&failure| failure as c_int, |_| 0));
    result
}

/// [`guarded`], for a function that returns a count or a negative status.
pub fn counted(body: impl FnOnce() -> Result<usize, Failure>) -> c_int {
    match guarded(body) {
        Ok(count) => count.try_into().unwrap_or(c_int::MAX),
        Err(failure) => failure as c_int,
    }
}

/// A parameter as an unsigned number.
pub fn unsigned<T: TryFrom<c_int>>(parameter: c_int) -> Result<T, Failure> {
    parameter.try_into().map_err(|_| Failure::Parameter)
}

#[unsafe(no_mangle)]
extern "C" fn zech_last_error() -> c_int {
    LAST_STATUS.get()
}

#[unsafe(no_mangle)]
extern "C" fn zech_strerror(status: c_int) -> *const c_char {
    let messages = [
        (Failure::Uncorrectable, c"there are too many errors to correct"),
        (Failure::Null, c"a pointer is null"),
        (Failure::Parameter, c"a parameter is out of range, names no code, or overlaps another"),
        (Failure::Symbol, c"a symbol has more bits than the field"),
        (Failure::Erasure, c"an erasure is out of range, or listed twice"),
        (Failure::Internal, c"zech has a fault; please report it"),
    ];
    let found = messages.into_iter().find(|&(failure, _)| failure as c_int == status);
    let otherwise = if status >= 0 { c"success" } else { c"unknown status" };
    found.map_or(otherwise, |(_, message)| message).as_ptr()
}
