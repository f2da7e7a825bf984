//! Slices from a caller's pointers.

use std::ffi::c_int;
use std::slice;

use crate::status::Failure;

/// Refuses all that can be seen to be no array of `len` items.
pub fn check<T>(start: *const T, len: usize) -> Result<(), Failure> {
    if start.is_null() {
        Err(Failure::Null)
    } else if !start.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        Err(Failure::Parameter)
    } else {
        Ok(())
    }
}

/// # Safety
/// `start` is null, or points to `len` items that nothing writes during `'a`.
pub unsafe fn readable<'a, T>(start: *const T, len: usize) -> Result<&'a [T], Failure> {
    if len == 0 {
        return Ok(&[]);
    }
    check(start, len)?;
    // SAFETY: It is not null, aligned and short enough, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// # Safety
/// `start` is null, or points to `len` items that nothing else uses during `'a`.
pub unsafe fn writable<'a, T>(start: *mut T, len: usize) -> Result<&'a mut [T], Failure> {
    if len == 0 {
        return Ok(&mut []);
    }
    check(start, len)?;
    // SAFETY: It is not null, aligned and short enough, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts_mut(start, len) })
}

/// A copy of a list of erasures in a codeword of `n` symbols.
///
/// # Safety
/// `start` is null, or points to `count` integers.
pub unsafe fn erasures(start: *const c_int, count: c_int, n: usize) -> Result<Vec<usize>, Failure> {
    let count = usize::try_from(count).ok().filter(|&count| count <= n).ok_or(Failure::Erasure)?;
    // SAFETY: The caller vouches for the list, and the slice ends with this call.
    let positions = unsafe { readable(start, count) }?;
    positions.iter().map(|&position| position.try_into().map_err(|_| Failure::Erasure)).collect()
}
