"""A Reed-Solomon codec that locates and fixes errors at vector speed.

- `RSCodec` and `ReedSolomonError` stand in for those of reedsolo.
- `Codec` codes batches of codewords in place, and `ShardCodec` shards.
- `encode` and `decode` wrap data in a container that survives noise, bursts and lost blocks.
- `protect`, `update`, `verify`, `repair` and `undo` look after files where they lie.
- `noise` damages data, and `simulate` measures a code's error rates.

Long calls release the interpreter. Codecs can be pickled, and shared by threads.
"""

from ._channel import Curve, Noisy, noise, simulate
from ._codecs import Codec, ShardCodec
from ._errors import DamageError, Error, LostError, ReedSolomonError
from ._native import VERSION as __version__
from ._paths import protect, repair, undo, update, verify
from ._reedsolo import RSCodec
from ._reports import FileReport, Protected, Report
from ._streams import decode, encode

__all__ = [
    "Codec",
    "Curve",
    "DamageError",
    "Error",
    "FileReport",
    "LostError",
    "Noisy",
    "Protected",
    "RSCodec",
    "ReedSolomonError",
    "Report",
    "ShardCodec",
    "__version__",
    "decode",
    "encode",
    "noise",
    "protect",
    "repair",
    "simulate",
    "undo",
    "update",
    "verify",
]
