"""zech.RSCodec against reedsolo, on seeded input."""

import copy
import pickle
import random
from array import array

import numpy as np
import pytest
import reedsolo

import zech

CODES = [
    {},
    {"nsym": 1},
    {"nsym": 32, "fcr": 112, "prim": 0x187},
    {"nsym": 7, "nsize": 20, "fcr": -3},
    {"nsym": 12, "nsize": 44, "fcr": 1, "prim": 0x11B, "generator": 3},
    {"nsym": 6, "generator": 4, "fcr": 300},
    {"nsym": 2, "c_exp": 3},
    {"nsym": 4, "c_exp": 4},
    {"nsym": 6, "c_exp": 6, "nsize": 40},
    {"nsym": 8, "nsize": 300},
    {"nsym": 4, "c_exp": 10, "prim": 0x409},
    {"nsym": 4, "c_exp": 12, "nsize": 500},
]


def same(ours, theirs):
    return ours == theirs and type(ours) is type(theirs)


def outcome(codec, *args, **kwargs):
    try:
        return codec.decode(*args, **kwargs)
    except (zech.ReedSolomonError, reedsolo.ReedSolomonError):
        return None


def damage(rng, codec, words, excess):
    """Spoils each codeword up to `excess` errors past its capacity, and gives the erasures."""
    erased = []
    for start in range(0, len(words), codec.nsize):
        places = range(start, min(start + codec.nsize, len(words)))
        erasures = rng.choice([0, rng.randint(0, codec.nsym)])
        errors = rng.randint(0, (codec.nsym - erasures) // 2 + excess)
        hit = rng.sample(places, min(erasures + errors, len(places)))
        for index, place in enumerate(hit):
            words[place] ^= rng.randint(index >= erasures, codec.field_charac)
        erased += hit[:erasures]
    rng.shuffle(erased)
    return erased


@pytest.mark.parametrize("arguments", CODES, ids=str)
def test_results_are_those_of_reedsolo(arguments):
    rng = random.Random(1)
    ours = zech.RSCodec(**arguments)
    theirs = reedsolo.RSCodec(**arguments)
    for name in vars(theirs):
        assert same(getattr(ours, name), getattr(theirs, name)), name
    k = ours.nsize - ours.nsym
    for size in [0, 1, k - 1, k, k + 1, 2 * k, 9 * k + 2, *rng.choices(range(3 * k), k=25)]:
        message = [rng.randint(0, ours.field_charac) for _ in range(size)]
        words = ours.encode(message)
        assert same(words, theirs.encode(message))
        erased = damage(rng, ours, words, 0)
        assert ours.check(words) == theirs.check(words)
        decoded = ours.decode(words, erase_pos=erased)
        assert list(decoded[0]) == message
        assert all(map(same, decoded, theirs.decode(words, erase_pos=erased)))
        only = {"erase_pos": erased, "only_erasures": True}
        assert outcome(ours, words, **only) == outcome(theirs, words, **only)


@pytest.mark.parametrize("nsym", [2, 4, 10])
def test_past_the_bound_it_fails_or_errs_as_reedsolo_does(nsym):
    rng = random.Random(2)
    ours = zech.RSCodec(nsym)
    theirs = reedsolo.RSCodec(nsym)
    failures = 0
    for _ in range(200):
        words = ours.encode(rng.randbytes(rng.randint(1, 200)))
        for place in rng.sample(range(len(words)), nsym // 2 + 1):
            words[place] ^= rng.randint(1, 255)
        result = outcome(ours, words)
        assert result == outcome(theirs, words)
        failures += result is None
    assert failures > 50


@pytest.mark.parametrize("c_exp", [*range(3, 8), *range(9, 17)])
def test_default_polynomials(c_exp):
    assert zech.RSCodec(2, c_exp=c_exp).prim == reedsolo.find_prime_polys(2, c_exp, True, True)


def test_nsym_for_one_call_and_stumps_of_codewords():
    ours = zech.RSCodec(8, 30, single_gen=False)
    theirs = reedsolo.RSCodec(8, 30, single_gen=False)
    assert ours.gen == theirs.gen
    for nsym in [0, 3, 12]:
        assert ours.encode(bytes(range(50)), nsym) == theirs.encode(bytes(range(50)), nsym)
        assert ours.decode(ours.encode(b"abc", nsym), nsym)[0] == b"abc"
    for stump in [bytes(3), bytes(8), b"\1\0\0", b"abcdefg"]:
        assert outcome(ours, stump) == outcome(theirs, stump)
        assert ours.check(stump) == theirs.check(stump)
    for given in [{}, {"errors": 0}, {"errors": 3}, {"erasures": 3}, {"errors": 1, "erasures": 8}]:
        assert ours.maxerrata(**given) == theirs.maxerrata(**given)


def test_positions_count_within_each_codeword_of_a_long_message():
    codec = zech.RSCodec(32)
    message = random.Random(3).randbytes(3_000_000)
    words = codec.encode(message)
    for place in [3, 7, 300, 255 * 9000 + 5, len(words) - 1]:
        words[place] ^= 1
    decoded, _, errata = codec.decode(words, erase_pos=[255 * 9000 + 9, 3, 100])
    assert decoded == message
    assert list(errata) == [3, 100, 7, 45, 9, 5, (len(words) - 1) % 255]


def test_any_sequence_is_data():
    expected = b"hello world" + bytes.fromhex("ed2554c4fdfd89f3a8aa")
    text = list(b"hello world")
    for data in [
        bytes(text),
        memoryview(bytes(text)),
        tuple(text),
        array("i", text),
        np.array(text),
    ]:
        assert zech.RSCodec(10).encode(data) == expected
    assert zech.RSCodec(4, c_exp=10).encode("abc") == reedsolo.RSCodec(4, c_exp=10).encode("abc")


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: zech.RSCodec(255)),
        (ValueError, lambda: zech.RSCodec(c_exp=17)),
        (ValueError, lambda: zech.RSCodec(prim=0x11B)),
        (ValueError, lambda: zech.RSCodec(4, c_exp=4, prim=0x13).encode(bytes(12))),
        (ValueError, lambda: zech.RSCodec(4, c_exp=4).encode(b"\x10")),
        (ValueError, lambda: zech.RSCodec().encode([256])),
        (ValueError, lambda: zech.RSCodec().encode(b"a", 2**63)),
        (TypeError, lambda: zech.RSCodec().encode("text")),
        (ValueError, lambda: zech.RSCodec().decode(bytes(20), erase_pos=[-1])),
        (IndexError, lambda: zech.RSCodec().decode(bytes(20), erase_pos=[20])),
        (zech.ReedSolomonError, lambda: zech.RSCodec().decode(bytes(20), erase_pos=[2, 2])),
        (zech.ReedSolomonError, lambda: zech.RSCodec().decode(bytes(20), erase_pos=range(11))),
        (zech.ReedSolomonError, lambda: zech.RSCodec().maxerrata(errors=6)),
        (AttributeError, lambda: setattr(zech.RSCodec(), "nsym", 4)),
    ],
)
def test_bad_input_is_refused(error, call):
    with pytest.raises(error):
        call()


class Labelled(zech.RSCodec):
    def __init__(self, label):
        super().__init__(6, fcr=1)
        self.label = label


def test_a_subclass_survives_pickling_and_copying():
    for twin in [pickle.loads(pickle.dumps(Labelled("x"))), copy.deepcopy(Labelled("x"))]:
        assert twin.label == "x"
        assert twin.encode(b"abc") == reedsolo.RSCodec(6, fcr=1).encode(b"abc")


def test_chunk_slices_the_data():
    assert list(zech.RSCodec().chunk(b"hello", 2)) == [b"he", b"ll", b"o"]
