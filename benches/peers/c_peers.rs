//! libfec, loaded at run time so that the benchmark builds without it.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null_mut;

use libloading::Library;

fn load(name: &str, package: &str) -> Option<Library> {
    // SAFETY: the library does nothing on loading.
    let library = unsafe { Library::new(name) };
    library.inspect_err(|_| println!("skipped: {name} is absent; Debian has it in {package}")).ok()
}

type DecodeInt = unsafe extern "C" fn(*mut c_void, *mut c_uint, *mut c_int, c_int) -> c_int;

/// A decoder of full-length codewords over GF(2^16) modulo 0x1100b, with first root 0.
pub struct Libfec {
    decode: DecodeInt,
    codec: *mut c_void,
    _library: Library,
}

impl Libfec {
    pub fn new(parity: u16) -> Option<Self> {
        type Init = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_int, c_int) -> *mut c_void;
        let library = load("libfec.so.0", "libfec-dev")?;
        // SAFETY: the types are those of fec.h.
        let (codec, decode) = unsafe {
            (
                library.get::<Init>("init_rs_int").ok()?(16, 0x1100b, 0, 1, parity.into(), 0),
                *library.get::<DecodeInt>("decode_rs_int").ok()?,
            )
        };
        (!codec.is_null()).then_some(Self { decode, codec, _library: library })
    }

    /// The number of errors corrected.
    pub fn decode(&self, word: &mut [c_uint]) -> c_int {
        assert!(word.len() == 65_535 && word.iter().all(|&symbol| symbol < 1 << 16));
        // SAFETY: the word has the code's length and symbols, and there are no erasures.
        unsafe { (self.decode)(self.codec, word.as_mut_ptr(), null_mut(), 0) }
    }
}
