//! ISA-L and libfec, loaded at run time so that the benchmark builds without them.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null_mut;

use libloading::Library;

fn load(name: &str, package: &str) -> Option<Library> {
    // SAFETY: these libraries do nothing on loading but choose their own kernels.
    let library = unsafe { Library::new(name) };
    library.inspect_err(|_| println!("skipped: {name} is absent; Debian has it in {package}")).ok()
}

type EncodeData =
    unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const *const u8, *const *mut u8);

/// An encoder of `K` + `M` shards.
pub struct Isal<const K: usize, const M: usize> {
    encode: EncodeData,
    tables: Vec<u8>,
    _library: Library,
}

impl<const K: usize, const M: usize> Isal<K, M> {
    pub fn new() -> Option<Self> {
        type Cauchy = unsafe extern "C" fn(*mut u8, c_int, c_int);
        type InitTables = unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8);
        let library = load("libisal.so.2", "libisal-dev")?;
        let mut matrix = vec![0; (K + M) * K];
        let mut tables = vec![0; 32 * K * M];
        // SAFETY: the types and the sizes of the buffers are those of erasure_code.h.
        let encode = unsafe {
            library.get::<Cauchy>("gf_gen_cauchy1_matrix").ok()?(
                matrix.as_mut_ptr(),
                (K + M) as c_int,
                K as c_int,
            );
            library.get::<InitTables>("ec_init_tables").ok()?(
                K as c_int,
                M as c_int,
                matrix[K * K..].as_ptr(),
                tables.as_mut_ptr(),
            );
            *library.get::<EncodeData>("ec_encode_data").ok()?
        };
        Some(Self { encode, tables, _library: library })
    }

    pub fn encode(&self, data: [&[u8]; K], parity: [&mut [u8]; M]) {
        let len = data[0].len();
        assert!(
            data.iter().all(|row| row.len() == len) && parity.iter().all(|row| row.len() == len)
        );
        let data = data.map(<[u8]>::as_ptr);
        let parity = parity.map(<[u8]>::as_mut_ptr);
        // SAFETY: there are K rows to read and M to write, all of `len` bytes.
        unsafe {
            (self.encode)(
                len as c_int,
                K as c_int,
                M as c_int,
                self.tables.as_ptr(),
                data.as_ptr(),
                parity.as_ptr(),
            )
        }
    }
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
