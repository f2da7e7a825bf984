//! The choice of a shard code.

use super::ShardCodec;
use super::checks::Checks;
use crate::tables::Tables;
use crate::{CodeBuilder, Error, Kernel};

/// Which parity a [`ShardCodec`] writes. It changes the bytes, and not what can be repaired.
///
/// All but the first are over GF(2^8) modulo 0x11d, and allow 256 shards in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShardMatrix {
    /// This crate's own, over any field. It is the fastest.
    #[default]
    Zech,
    /// That of Backblaze's JavaReedSolomon, of reed-solomon-erasure, and by default of
    /// klauspost/reedsolomon: shard i is the value at the byte i of one polynomial.
    Backblaze,
    /// That of ISA-L's `gf_gen_cauchy1_matrix`, and of klauspost's `WithCauchyMatrix`: shard i has
    /// data shard j times 1 / (i XOR j).
    Cauchy,
    /// That of zfec: the shards are the values of one polynomial at 0, 1, 2, 4, 8 and so on.
    Zfec,
}

/// The settings of a [`ShardCodec`].
///
/// ```
/// use zech_codec::{ShardCodec, ShardMatrix};
///
/// let mut codec = ShardCodec::builder(4, 2).matrix(ShardMatrix::Backblaze).build()?;
/// let mut parity = [[0]; 2];
/// codec.encode(&[[1], [0], [0], [0]], &mut parity)?;
/// assert_eq!(parity, [[0x1b], [0x1c]]);
/// # Ok::<(), zech_codec::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ShardCodecBuilder {
    data: usize,
    parity: usize,
    degree: u32,
    matrix: ShardMatrix,
    kernel: Kernel,
}

impl ShardCodecBuilder {
    pub(super) fn new(data: usize, parity: usize) -> Self {
        Self { data, parity, degree: 8, matrix: ShardMatrix::Zech, kernel: Kernel::default() }
    }

    /// Works in GF(2^degree), which allows 2^degree - 1 shards in all. The default is 8.
    pub fn field(self, degree: u32) -> Self {
        Self { degree, ..self }
    }

    /// Writes and reads the parity of another codec.
    pub fn matrix(self, matrix: ShardMatrix) -> Self {
        Self { matrix, ..self }
    }

    /// Uses this backend, and not the fastest.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The codec, if there is such a code.
    pub fn build(self) -> Result<ShardCodec, Error> {
        let Self { data, parity, degree, matrix, kernel } = self;
        let n = data.saturating_add(parity);
        let tables = if matrix == ShardMatrix::Zech {
            CodeBuilder::new().field(degree).lengths(n, data).build()?.tables
        } else if data == 0 || parity == 0 {
            return Err(Error::Dimensions { n, k: data });
        } else if degree != 8 || n > 256 {
            return Err(Error::ShardMatrix { n, degree });
        } else {
            Tables::get(8, None)?
        };
        ShardCodec::with_checks(Checks::new(tables, matrix, data, n), matrix, parity, kernel)
    }
}
