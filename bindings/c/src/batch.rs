//! Many codewords in one call.

use std::ffi::{CStr, c_char, c_int};

use zech_codec::{Error, Preset};

use crate::handle::{self, Handle};
use crate::pointers;
use crate::status::{Failure, counted};

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_init_preset(name: *const c_char) -> *mut Handle {
    handle::create(|| {
        pointers::check(name, 1)?;
        // SAFETY: It is not null, and the header asks for a C string.
        let name = unsafe { CStr::from_ptr(name) };
        Ok(Handle::new(name.to_string_lossy().parse::<Preset>()?.code()?))
    })
}

/// # Safety
/// `start` is null, or points to `count` codewords that nothing else uses during `'a`.
unsafe fn batch<'a>(rs: &Handle, start: *mut u8, count: usize) -> Result<&'a mut [u8], Failure> {
    let len = count.checked_mul(rs.code.n() * rs.code.symbol_len()).ok_or(Failure::Parameter)?;
    // SAFETY: The caller vouches for these bytes.
    unsafe { pointers::writable(start, len) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_encode_batch(rs: Option<&Handle>, words: *mut u8, count: usize) -> c_int {
    counted(|| {
        let rs = rs.ok_or(Failure::Null)?;
        // SAFETY: The header asks the same of the caller.
        let words = unsafe { batch(rs, words, count) }?;
        rs.with(|codec, _| Ok(codec.encode_batch(words).map(|()| 0)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_decode_batch(
    rs: Option<&Handle>,
    words: *mut u8,
    count: usize,
    errors: *mut c_int,
) -> c_int {
    counted(|| {
        let rs = rs.ok_or(Failure::Null)?;
        // SAFETY: The header asks the same of the caller.
        let words = unsafe { batch(rs, words, count) }?;
        // SAFETY: The header asks for null, or for an integer for each word, apart from the words.
        let errors =
            unsafe { pointers::writable(errors, if errors.is_null() { 0 } else { count }) }?;
        let mut outcomes = vec![None; count];
        let result = rs.with(|codec, _| Ok(codec.decode_batch(words, &mut outcomes, |_| ())))?;
        if matches!(result, Ok(()) | Err(Error::Uncorrectable)) {
            for (to, from) in errors.iter_mut().zip(outcomes) {
                *to = from.map_or(Failure::Uncorrectable as c_int, c_int::from);
            }
        }
        Ok(result.map(|()| 0)?)
    })
}
