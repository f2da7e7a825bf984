"""Simulation, processes, threads, Ctrl-C, and the examples in the documentation."""

import doctest
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import zech


def test_noise_is_what_its_log_says():
    noisy = zech.noise(bytes(100_000), ber=1e-3, seed=5, log=True)
    flips = np.zeros(100_000, np.uint8)
    np.bitwise_xor.at(flips, noisy.log["offset"], np.array(noisy.log["xor"], np.uint8))
    assert noisy.data == bytes(flips)
    assert 700 < noisy.counts["flipped_bits"] == np.unpackbits(flips).sum() < 900
    with pytest.raises(ValueError):
        zech.noise(b"short", burst=100)


def test_a_simulation_meets_the_theory():
    curve = zech.simulate(zech.Codec(), "awgn", np.array([5.0, 5.4]), min_errors=400)
    assert np.allclose(curve["fer"], curve["theory"], rtol=0.2)
    with pytest.raises(TypeError):
        zech.simulate(zech.RSCodec(), "bsc", [0.1])
    with pytest.raises(ValueError, match="at least one frame"):
        zech.simulate(zech.Codec(), "bsc", [0.1], frames=0)
    with pytest.raises(ValueError, match="soft values"):
        zech.simulate(zech.Codec(), "bsc", [0.1], decoder="gmd")


def test_forked_shards_add_up_after_the_parent_has_worked():
    run = partial(zech.simulate, zech.Codec(), "symbol", [0.06], frames=5000)
    whole = run()
    data = bytes(3_000_000)
    stored = zech.encode(data)
    assert zech.decode(stored) == data
    with multiprocessing.get_context("fork").Pool(2) as pool:
        parts = [pool.apply_async(run, kwds={"shard": (i, 2)}) for i in (1, 2)]
        assert sum(part.get(120)["failures"][0] for part in parts) == whole["failures"][0] > 0
        assert pool.apply_async(zech.encode, [data]).get(120) == stored
        assert pool.apply_async(zech.decode, [stored]).get(120) == data


def test_threads_share_a_codec():
    codec = zech.RSCodec(16)

    def survives(seed):
        data = np.random.default_rng(seed).bytes(100_000 + seed)
        return codec.decode(zech.noise(codec.encode(data), ser=1e-3, seed=seed).data)[0] == data

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(survives, range(16)))


@contextmanager
def interrupted():
    """Presses Ctrl-C from another thread, which can only run if the interpreter is released."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.2, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_an_endless_simulation():
    with interrupted():
        zech.simulate(zech.Codec(), "bsc", [0.0], frames=1e15)


def test_ctrl_c_ends_a_blocked_read():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb"), interrupted():
        zech.encode(source)


def test_ctrl_c_ends_a_slow_batch():
    values = np.random.default_rng(1).standard_normal((5000, 2040), np.float32)
    with interrupted():
        zech.Codec().decode_soft(values, decoder="chase:14")


def test_ctrl_c_leaves_no_sidecar(tmp_path):
    with open(tmp_path / "image", "wb") as image:
        image.truncate(8 << 30)
    with interrupted():
        zech.protect(tmp_path / "image", redundancy=0.01)
    assert os.listdir(tmp_path) == ["image"]


@pytest.mark.parametrize("name", ["_channel", "_codecs", "_reedsolo", "_streams"])
def test_docstrings(name):
    failed, attempted = doctest.testmod(getattr(zech, name))
    assert attempted and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/bindings.md"])
def test_the_manual(page, tmp_path):
    examples = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[3] / page).read_text(), re.S
    )
    assert examples
    for example in examples:
        (tmp_path / "example.py").write_text(example)
        subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
