"""Batches, soft decoding and shards."""

import mmap
import pickle
import tracemalloc
from array import array

import numpy as np
import pytest
import reedsolo

import zech


def codewords(codec, count):
    kind = np.uint16 if codec.field > 8 else np.uint8
    words = np.random.default_rng(1).integers(0, 2**codec.field, (count, codec.n), kind)
    codec.encode_batch(words)
    return words


@pytest.mark.parametrize("name", ["dvb", "ccsds-dual", "ethernet-kp4"])
def test_a_batch_is_corrected_in_place(name):
    codec = pickle.loads(pickle.dumps(zech.Codec.preset(name)))
    parity = codec.n - codec.k
    sent = codewords(zech.Codec.preset(name), 20_000)
    words = sent.copy()
    erased = np.zeros(words.shape, bool)
    erased[-1, :parity] = True
    words[erased] ^= 1
    words[0, 5:8] ^= 7
    words[1, :100] ^= 9
    counts = codec.decode_batch(words, erased)
    assert counts.tolist() == [3, -1, *[0] * 19_997, parity]
    assert np.flatnonzero((words != sent).any(axis=1)).tolist() == [1]


def test_any_buffer_is_coded_without_a_copy():
    codec = zech.Codec(20, 16)
    expected = reedsolo.RSCodec(4).encode(bytes(range(16)))
    for buffer in [bytearray(20), array("B", bytes(20)), mmap.mmap(-1, 20), np.zeros(20, "i1")]:
        memoryview(buffer).cast("B")[:16] = bytes(range(16))
        codec.encode_batch(buffer)
        assert bytes(buffer) == expected
    assert codec.decode_batch(np.zeros((0, 20), "u1")).size == 0
    large = bytearray(20_000_000)
    tracemalloc.start()
    codec.encode_batch(large)
    assert tracemalloc.get_traced_memory()[1] < 1_000_000
    tracemalloc.stop()


@pytest.mark.parametrize(
    ("error", "words", "erasures"),
    [
        (TypeError, bytes(15), None),
        (TypeError, np.zeros(15, np.int64), None),
        (ValueError, bytearray(16), None),
        (ValueError, np.zeros((15, 2), "u1"), None),
        (ValueError, np.zeros((15, 15), "u1").T, None),
        (ValueError, bytearray([16] * 15), None),
        (ValueError, bytearray(15), [15]),
        (ValueError, bytearray(15), [-1]),
        (ValueError, bytearray(15), [1, 1]),
        (ValueError, bytearray(15), [True]),
    ],
)
def test_a_bad_batch_is_refused(error, words, erasures):
    with pytest.raises(error):
        zech.Codec(15, 11, field=4).decode_batch(words, erasures)


@pytest.mark.parametrize("decoder", ["chase:4", "gmd"])
def test_soft_values_go_past_half_the_distance(decoder):
    codec = zech.Codec(40, 32)
    sent = codewords(codec, 50)
    values = np.unpackbits(sent, axis=1) * 2.0 - 1
    values[:, [3, 50, 97, 200, 300]] *= -0.1
    assert (codec.decode_soft(values, decoder="hard")[1] == -1).all()
    words, counts = codec.decode_soft(values, decoder=decoder)
    assert (words == sent).all() and (counts == 5).all()
    with pytest.raises(ValueError, match="soft values for each"):
        codec.decode_soft(values.ravel()[1:])
    values[40, 0] = np.nan
    with pytest.raises(ValueError, match=f"value {40 * 320} "):
        codec.decode_soft(values)


@pytest.mark.parametrize("arguments", [(8,), (16,), (8, "zfec")])
def test_shards_are_restored(arguments):
    codec = pickle.loads(pickle.dumps(zech.ShardCodec(10, 4, *arguments)))
    rng = np.random.default_rng(2)
    sent = rng.integers(0, 256, (14, 1000), np.uint8)
    assert not codec.check(sent)
    codec.encode(sent)
    assert codec.check(map(bytes, sent))

    some = [bytearray(1000), *map(bytes, sent[1:])]
    codec.rebuild(some, [0])
    assert some[0] == bytes(sent[0])

    shards = sent.copy()
    shards[[2, 7]] = 0
    assert codec.correct(shards, missing=[2]) == [7]
    shards[[1, 5, 12]] = rng.integers(0, 256, (3, 1000), np.uint8)
    with pytest.raises(zech.ReedSolomonError):
        codec.correct(shards)
    assert codec.correct(shards, jointly=True) == [1, 5, 12]
    assert (shards == sent).all()


@pytest.mark.parametrize(
    ("matrix", "parity"), [("backblaze", "1b1c"), ("cauchy", "47a7"), ("zfec", "77c7")]
)
def test_the_matrices_of_other_codecs(matrix, parity):
    shards = [b"\1", *[b"\0"] * 3, bytearray(1), bytearray(1)]
    zech.ShardCodec(4, 2, matrix=matrix).encode(shards)
    assert b"".join(shards[4:]).hex() == parity


def test_bad_shards_are_refused():
    codec = zech.ShardCodec(1, 2)
    block = memoryview(bytearray(8))
    for shards in [[b"data", *[bytearray(4)] * 2], [block[:4], block[3:7], bytearray(4)]]:
        with pytest.raises(ValueError, match="share memory"):
            codec.encode(shards)
    for shards in [[], [b"data", bytearray(4), bytearray(5)]]:
        with pytest.raises(ValueError, match="expected"):
            codec.encode(shards)
    with pytest.raises(TypeError, match="read-only"):
        codec.correct([b"a", b"b", b"c"])
    with pytest.raises(ValueError):
        zech.ShardCodec(250, 10)


def test_unsigned_soft_values_and_transposed_masks_are_refused():
    codec = zech.Codec(9, 5)
    with pytest.raises(TypeError, match="need a sign"):
        codec.decode_soft(np.full(72, 128, np.uint8))
    with pytest.raises(ValueError, match="each row of the mask"):
        codec.decode_batch(np.zeros((2, 9), np.uint8), np.zeros((9, 2), bool))


def test_counts_may_be_floats_and_pairs_lists():
    assert zech.noise(b"hello", delete=[2, 1]).data == b"hlo"
    assert zech.simulate(zech.Codec(), "symbol", [0.5], min_errors=1e1)["fer"] == [1.0]
