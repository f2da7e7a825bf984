//! The Reed-Solomon functions and tables of libfec, as Debian ships it.
//!
//! A handle is taken as `Option<&Handle>`, which C passes as a pointer that may be null.

use std::ffi::{c_int, c_uint};
use std::sync::LazyLock;

use zech_codec::{CodeBuilder, Preset};

use crate::handle::{self, Handle};
use crate::pointers;
use crate::status::{Failure, counted, guarded, unsigned};

/// The symbol in the dual basis of CCSDS for each one in the conventional basis.
#[unsafe(export_name = "Taltab")]
static TO_DUAL: [u8; 256] = linear_map([0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d]);

#[unsafe(export_name = "Tal1tab")]
static FROM_DUAL: [u8; 256] = inverse(&TO_DUAL);

static CCSDS: LazyLock<Handle> = LazyLock::new(|| fixed(Preset::Ccsds));
static CCSDS_DUAL: LazyLock<Handle> = LazyLock::new(|| fixed(Preset::CcsdsDual));

/// The table of the map that takes each bit, from the lowest, to its image.
const fn linear_map(images: [u8; 8]) -> [u8; 256] {
    let mut table = [0; 256];
    let mut byte = 1usize;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] ^ images[byte.trailing_zeros() as usize];
        byte += 1;
    }
    table
}

const fn inverse(permutation: &[u8; 256]) -> [u8; 256] {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[permutation[byte] as usize] = byte as u8;
        byte += 1;
    }
    table
}

fn fixed(preset: Preset) -> Handle {
    Handle::new(preset.code().expect("the codes of CCSDS have a length"))
}

/// The item of a caller's array: `unsigned char` or `unsigned int`.
trait Symbol: Copy + Into<c_uint> {
    const MOST_BITS: u32;

    fn narrowed(value: u16) -> Self;
}

impl Symbol for u8 {
    const MOST_BITS: u32 = 8;

    fn narrowed(value: u16) -> Self {
        value as u8
    }
}

impl Symbol for c_uint {
    const MOST_BITS: u32 = 16;

    fn narrowed(value: u16) -> Self {
        value.into()
    }
}

fn init<S: Symbol>([symsize, gfpoly, fcr, prim, nroots, pad]: [c_int; 6]) -> *mut Handle {
    handle::create(|| {
        let degree: u32 = unsigned(symsize)?;
        if degree > S::MOST_BITS {
            return Err(Failure::Parameter);
        }
        let period = (1 << degree) - 1;
        if fcr > period || prim > period {
            return Err(Failure::Parameter);
        }
        let n = (period as usize).saturating_sub(unsigned(pad)?);
        // libfec reads only the bits below the polynomial's leading one.
        let builder = CodeBuilder::new()
            .polynomial((gfpoly & period | 1 << degree) as u32)
            .first_root(unsigned(fcr)?)
            .root_step(unsigned(prim)?)
            .lengths(n, n.saturating_sub(unsigned(nroots)?));
        Ok(Handle::new(builder.build()?))
    })
}

/// The handle, and the pad as a count, if they suit each other and arrays of `S`.
fn checked<S: Symbol>(rs: Option<&Handle>, pad: c_int) -> Result<(&Handle, usize), Failure> {
    let handle = rs.ok_or(Failure::Null)?;
    let pad = unsigned(pad)?;
    let is_suitable = pad < handle.code.k() && handle.code.field().degree() <= S::MOST_BITS;
    if is_suitable { Ok((handle, pad)) } else { Err(Failure::Parameter) }
}

/// Lays out `pad` zeros and then `symbols` at the start of `word`.
fn load<S: Symbol>(rs: &Handle, pad: usize, symbols: &[S], word: &mut [u8]) -> Result<(), Failure> {
    let all_bits = symbols.iter().fold(0, |bits: c_uint, &symbol| bits | symbol.into());
    if all_bits >> rs.code.field().degree() != 0 {
        return Err(Failure::Symbol);
    }
    let (zeros, rest) = word.split_at_mut(pad * rs.code.symbol_len());
    zeros.fill(0);
    let values = symbols.iter().map(|&symbol| symbol.into() as u16);
    match rs.code.symbol_len() {
        1 => rest.iter_mut().zip(values).for_each(|(to, from)| *to = from as u8),
        _ => {
            let pairs = rest.as_chunks_mut().0.iter_mut();
            pairs.zip(values).for_each(|(to, from)| *to = from.to_le_bytes());
        }
    }
    Ok(())
}

fn symbol_at<S: Symbol>(rs: &Handle, word: &[u8], position: usize) -> S {
    S::narrowed(match rs.code.symbol_len() {
        1 => word[position].into(),
        _ => u16::from_le_bytes(word.as_chunks().0[position]),
    })
}

/// `pad` is what shortens the handle's code further. A failure leaves the parity alone.
///
/// # Safety
/// `data` is null or has k - `pad` symbols, and `parity` is null or has room for n - k.
unsafe fn encode<S: Symbol>(rs: Option<&Handle>, pad: c_int, data: *const S, parity: *mut S) {
    // With no value to return, the status is left to `zech_last_error`.
    let _ = guarded(|| {
        let (rs, pad) = checked::<S>(rs, pad)?;
        rs.with(|codec, word| {
            // SAFETY: The caller vouches for the length, and nothing is written meanwhile.
            load(rs, pad, unsafe { pointers::readable(data, rs.code.k() - pad) }?, word)?;
            codec.encode(word)?;
            // SAFETY: The caller vouches for the length, and the slice of the data has ended.
            let parity = unsafe { pointers::writable(parity, rs.code.parity()) }?;
            for (symbol, position) in parity.iter_mut().zip(rs.code.k()..) {
                *symbol = symbol_at(rs, word, position);
            }
            Ok(())
        })
    });
}

/// `pad` is what shortens the handle's code further. A failure leaves both arrays alone.
///
/// # Safety
/// `data` is null or has n - `pad` symbols. `eras_pos` is null, or is another array that holds
/// `no_eras` positions and has room for those that are corrected.
unsafe fn decode<S: Symbol>(
    rs: Option<&Handle>,
    pad: c_int,
    data: *mut S,
    eras_pos: *mut c_int,
    no_eras: c_int,
) -> c_int {
    counted(|| {
        let (rs, pad) = checked::<S>(rs, pad)?;
        // SAFETY: The caller vouches for the length, and that the two arrays are apart.
        let data = unsafe { pointers::writable(data, rs.code.n() - pad) }?;
        // SAFETY: The caller vouches for the length.
        let mut erasures = unsafe { pointers::erasures(eras_pos, no_eras, data.len()) }?;
        erasures.iter_mut().for_each(|position| *position += pad);
        rs.with(|codec, word| {
            load(rs, pad, data, word)?;
            let changed = codec.decode(word, &erasures)?;
            if changed.first().is_some_and(|&position| position < pad) {
                return Err(Failure::Uncorrectable);
            }
            if !eras_pos.is_null() {
                // SAFETY: The caller vouches for the room, and the erasures were copied.
                let list = unsafe { pointers::writable(eras_pos, changed.len()) }?;
                list.iter_mut().zip(changed).for_each(|(to, from)| *to = (from - pad) as c_int);
            }
            for &position in changed {
                data[position - pad] = symbol_at(rs, word, position);
            }
            Ok(changed.len())
        })
    })
}

/// The four functions for any code, on arrays of one type.
macro_rules! general_functions {
    ($symbol:ty, $init:ident, $encode:ident, $decode:ident, $free:ident) => {
        #[unsafe(no_mangle)]
        extern "C" fn $init(
            symsize: c_int,
            gfpoly: c_int,
            fcr: c_int,
            prim: c_int,
            nroots: c_int,
            pad: c_int,
        ) -> *mut Handle {
            init::<$symbol>([symsize, gfpoly, fcr, prim, nroots, pad])
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(
            rs: Option<&Handle>,
            data: *const $symbol,
            parity: *mut $symbol,
        ) {
            // SAFETY: The header asks the same of the caller.
            unsafe { encode(rs, 0, data, parity) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(
            rs: Option<&Handle>,
            data: *mut $symbol,
            eras_pos: *mut c_int,
            no_eras: c_int,
        ) -> c_int {
            // SAFETY: The header asks the same of the caller.
            unsafe { decode(rs, 0, data, eras_pos, no_eras) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $free(rs: *mut Handle) {
            // SAFETY: The header asks the same of the caller.
            unsafe { handle::destroy(rs) }
        }
    };
}

/// The two functions for one code, which is shortened anew in each call.
macro_rules! fixed_functions {
    ($handle:ident, $encode:ident, $decode:ident) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $encode(data: *const u8, parity: *mut u8, pad: c_int) {
            // SAFETY: The header asks the same of the caller.
            unsafe { encode(Some(&$handle), pad, data, parity) }
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $decode(
            data: *mut u8,
            eras_pos: *mut c_int,
            no_eras: c_int,
            pad: c_int,
        ) -> c_int {
            // SAFETY: The header asks the same of the caller.
            unsafe { decode(Some(&$handle), pad, data, eras_pos, no_eras) }
        }
    };
}

general_functions!(u8, init_rs_char, encode_rs_char, decode_rs_char, free_rs_char);
general_functions!(c_uint, init_rs_int, encode_rs_int, decode_rs_int, free_rs_int);
fixed_functions!(CCSDS, encode_rs_8, decode_rs_8);
fixed_functions!(CCSDS_DUAL, encode_rs_ccsds, decode_rs_ccsds);
