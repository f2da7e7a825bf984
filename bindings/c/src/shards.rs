//! Codewords across equal shards.

use std::ffi::c_int;

use zech_codec::{ShardCodec, ShardCodecBuilder, ShardMatrix};

use crate::handle::{self, Pool};
use crate::pointers;
use crate::status::{Failure, counted, unsigned};

/// In the order of `enum zech_matrix`.
const MATRICES: [ShardMatrix; 4] =
    [ShardMatrix::Zech, ShardMatrix::Backblaze, ShardMatrix::Cauchy, ShardMatrix::Zfec];

/// What `zech_shards_new` returns.
struct Shards {
    builder: ShardCodecBuilder,
    codecs: Pool<ShardCodec>,
}

impl Shards {
    fn with(
        this: Option<&Self>,
        job: impl FnOnce(&mut ShardCodec) -> Result<usize, Failure>,
    ) -> c_int {
        counted(|| {
            let this = this.ok_or(Failure::Null)?;
            this.codecs.with(|| Ok(this.builder.build()?), job)
        })
    }
}

/// The shards of a codec, of which the first `read_only` are only read. Those may overlap each
/// other, but a shard that is written overlaps none.
///
/// # Safety
/// `list` is null or has a pointer for each shard. Each is null, or points to `len` bytes that
/// nothing else writes during `'a`, nor reads unless they are among the first.
#[expect(clippy::type_complexity, reason = "a name would hide that the two differ only in `mut`")]
unsafe fn borrow<'a>(
    codec: &ShardCodec,
    list: *const *mut u8,
    len: usize,
    read_only: usize,
) -> Result<(Vec<&'a [u8]>, Vec<&'a mut [u8]>), Failure> {
    // SAFETY: The caller vouches for the list.
    let list = unsafe { pointers::readable(list, total(codec)) }?;
    if len > 0 {
        list.iter().try_for_each(|&shard| pointers::check(shard, len))?;
    }
    let mut starts: Vec<_> = list.iter().map(|shard| shard.addr()).zip(0usize..).collect();
    starts.sort_unstable();
    let clash = |&[(low, first), (high, second)]: &[(usize, usize); 2]| {
        high - low < len && first.max(second) >= read_only
    };
    if starts.array_windows().any(clash) {
        return Err(Failure::Parameter);
    }
    let (read, written) = list.split_at(read_only);
    // SAFETY: The caller vouches for the bytes, and no shard that is written overlaps them.
    let read = read.iter().map(|&shard| unsafe { pointers::readable(shard, len) });
    // SAFETY: The caller vouches for the bytes, and no other shard overlaps them.
    let written = written.iter().map(|&shard| unsafe { pointers::writable(shard, len) });
    Ok((read.collect::<Result<_, _>>()?, written.collect::<Result<_, _>>()?))
}

fn total(codec: &ShardCodec) -> usize {
    codec.data_shards() + codec.parity_shards()
}

#[unsafe(no_mangle)]
extern "C" fn zech_shards_new(
    symsize: c_int,
    data: c_int,
    parity: c_int,
    matrix: c_int,
) -> *mut Shards {
    handle::create(|| {
        let matrix = *MATRICES.get(unsigned::<usize>(matrix)?).ok_or(Failure::Parameter)?;
        let builder = ShardCodec::builder(unsigned(data)?, unsigned(parity)?);
        let builder = builder.field(unsigned(symsize)?).matrix(matrix);
        Ok(Shards { codecs: Pool::new(builder.build()?), builder })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_shards_free(this: *mut Shards) {
    // SAFETY: The header asks the same of the caller.
    unsafe { handle::destroy(this) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_shards_encode(
    this: Option<&Shards>,
    shards: *const *mut u8,
    len: usize,
) -> c_int {
    Shards::with(this, |codec| {
        // SAFETY: The header asks the same of the caller.
        let (data, mut parity) = unsafe { borrow(codec, shards, len, codec.data_shards()) }?;
        codec.encode(&data, &mut parity)?;
        Ok(0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_shards_check(
    this: Option<&Shards>,
    shards: *const *mut u8,
    len: usize,
) -> c_int {
    Shards::with(this, |codec| {
        // SAFETY: The header asks the same of the caller.
        let (shards, _) = unsafe { borrow(codec, shards, len, total(codec)) }?;
        Ok(usize::from(!codec.check(&shards)?))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_shards_rebuild(
    this: Option<&Shards>,
    shards: *const *mut u8,
    len: usize,
    missing: *const c_int,
    missing_count: c_int,
) -> c_int {
    Shards::with(this, |codec| {
        // SAFETY: The header asks the same of the caller.
        let missing = unsafe { pointers::erasures(missing, missing_count, total(codec)) }?;
        // SAFETY: The header asks the same of the caller.
        let (_, mut shards) = unsafe { borrow(codec, shards, len, 0) }?;
        codec.rebuild(&mut shards, &missing)?;
        Ok(0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn zech_shards_correct(
    this: Option<&Shards>,
    shards: *const *mut u8,
    len: usize,
    missing: *const c_int,
    missing_count: c_int,
    corrupt: *mut c_int,
) -> c_int {
    Shards::with(this, |codec| {
        // SAFETY: The header asks the same of the caller.
        let missing = unsafe { pointers::erasures(missing, missing_count, total(codec)) }?;
        // SAFETY: The header asks the same of the caller.
        let (_, mut shards) = unsafe { borrow(codec, shards, len, 0) }?;
        let found = codec.correct(&mut shards, &missing)?;
        if !corrupt.is_null() {
            // SAFETY: The header asks for an integer for each shard, apart from the shards.
            let list = unsafe { pointers::writable(corrupt, found.len()) }?;
            list.iter_mut().zip(found).for_each(|(to, &from)| *to = from as c_int);
        }
        Ok(found.len())
    })
}
