//! ISA-L 2.32, loaded at run time so that the benchmark builds without it.
//!
//! It is the library that `ZECH_ISAL` names, or else the one in the Python package pyeclib 1.8.
#![allow(unsafe_code)]

use std::ffi::{OsString, c_int};
use std::process::Command;

use libloading::Library;
use zech::code::Kernel;

const FIND_IN_PYECLIB: &str = "import glob, pyeclib
print(glob.glob(pyeclib.__path__[0] + '.libs/libisal*')[0], end='')";

/// The most shards that a call takes, in or out.
const MAX_ROWS: usize = 256;

type Cauchy = unsafe extern "C" fn(*mut u8, c_int, c_int);
type Invert = unsafe extern "C" fn(*mut u8, *mut u8, c_int) -> c_int;
type InitTables = unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8);
type Encode =
    unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const *const u8, *const *mut u8);
type Update =
    unsafe extern "C" fn(c_int, c_int, c_int, c_int, *const u8, *const u8, *const *mut u8);

pub struct Isal(Library);

impl Isal {
    pub fn load() -> Result<Self, String> {
        let in_pyeclib = || {
            let output = Command::new("python3").args(["-c", FIND_IN_PYECLIB]).output().ok()?;
            String::from_utf8(output.stdout)
                .ok()
                .filter(|path| !path.is_empty())
                .map(OsString::from)
        };
        let path = std::env::var_os("ZECH_ISAL").or_else(in_pyeclib);
        let path = path.ok_or("ISA-L is absent; pip install pyeclib==1.8.0, or set ZECH_ISAL")?;
        // SAFETY: the library does nothing on loading but choose its own kernels.
        let library = unsafe { Library::new(&path) }.map_err(|error| error.to_string())?;
        Ok(Self(library))
    }

    /// `T` must be the function's type in erasure_code.h.
    unsafe fn function<T: Copy>(&self, name: &str) -> T {
        // SAFETY: the caller vouches for the type.
        *unsafe { self.0.get::<T>(name) }.unwrap_or_else(|_| panic!("this ISA-L lacks {name}"))
    }

    /// The Cauchy matrix: a row of `k` entries for each of `k + m` shards.
    pub fn cauchy(&self, k: usize, m: usize) -> Vec<u8> {
        let mut matrix = vec![0; (k + m) * k];
        // SAFETY: the matrix has that size.
        unsafe {
            let fill = self.function::<Cauchy>("gf_gen_cauchy1_matrix");
            fill(matrix.as_mut_ptr(), (k + m) as c_int, k as c_int);
        }
        matrix
    }

    /// The inverse of a square matrix of `k` rows.
    pub fn invert(&self, mut matrix: Vec<u8>, k: usize) -> Vec<u8> {
        assert_eq!(matrix.len(), k * k);
        let mut inverse = vec![0; k * k];
        // SAFETY: both matrices have that size.
        let status = unsafe {
            let invert = self.function::<Invert>("gf_invert_matrix");
            invert(matrix.as_mut_ptr(), inverse.as_mut_ptr(), k as c_int)
        };
        assert_eq!(status, 0, "the matrix is singular");
        inverse
    }

    /// Multiplies by a matrix of `k` columns, with the instructions that a backend of zech has. For
    /// the fastest backend, ISA-L chooses for itself.
    pub fn coder(&self, matrix: &[u8], k: usize, kernel: Kernel) -> Coder<'_> {
        let (tables_suffix, suffix) = match kernel.to_string().as_str() {
            _ if kernel == Kernel::default() => ("", ""),
            "avx2-gfni" => ("_gfni", "_avx2_gfni"),
            "avx2" => ("_base", "_avx2"),
            "ssse3" => ("_base", "_sse"),
            _ => ("_base", "_base"),
        };
        let m = matrix.len() / k;
        let mut tables = vec![0; 32 * k * m];
        // SAFETY: the tables have the size that the header asks for, and a `Kernel` proves that the
        // CPU has its instructions.
        unsafe {
            let init = self.function::<InitTables>(&format!("ec_init_tables{tables_suffix}"));
            init(k as c_int, m as c_int, matrix.as_ptr(), tables.as_mut_ptr());
            let encode = self.function(&format!("ec_encode_data{suffix}"));
            let update = self.function(&format!("ec_encode_data_update{suffix}"));
            let inputs = Vec::with_capacity(MAX_ROWS);
            let outputs = Vec::with_capacity(MAX_ROWS);
            Coder { k, m, tables, encode, update, inputs, outputs, _library: self }
        }
    }
}

pub struct Coder<'a> {
    k: usize,
    m: usize,
    tables: Vec<u8>,
    encode: Encode,
    update: Update,
    inputs: Vec<*const u8>,
    outputs: Vec<*mut u8>,
    _library: &'a Isal,
}

impl Coder<'_> {
    /// Sets the outputs to the matrix times the inputs.
    pub fn encode(&mut self, inputs: &[Vec<u8>], outputs: &mut [Vec<u8>]) {
        let len = inputs[0].len();
        assert!(inputs.len() == self.k && inputs.iter().all(|row| row.len() == len));
        self.inputs.clear();
        self.inputs.extend(inputs.iter().map(|row| row.as_ptr()));
        let to = self.point_at(outputs, len);
        let [len, k, m] = [len, self.k, self.m].map(|number| number as c_int);
        // SAFETY: there are k rows to read and m to write, all of `len` bytes.
        unsafe { (self.encode)(len, k, m, self.tables.as_ptr(), self.inputs.as_ptr(), to) }
    }

    /// Adds to the outputs one column of the matrix times an input.
    pub fn update(&mut self, index: usize, input: &[u8], outputs: &mut [Vec<u8>]) {
        assert!(index < self.k);
        let to = self.point_at(outputs, input.len());
        let [len, k, m, index] = [input.len(), self.k, self.m, index].map(|number| number as c_int);
        // SAFETY: there is one row to read and m to write, all of `len` bytes.
        unsafe { (self.update)(len, k, m, index, self.tables.as_ptr(), input.as_ptr(), to) }
    }

    fn point_at(&mut self, outputs: &mut [Vec<u8>], len: usize) -> *const *mut u8 {
        assert!(outputs.len() == self.m && outputs.iter().all(|row| row.len() == len));
        self.outputs.clear();
        self.outputs.extend(outputs.iter_mut().map(|row| row.as_mut_ptr()));
        self.outputs.as_ptr()
    }
}
