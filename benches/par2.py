#!/usr/bin/env python3
"""zech beside another PAR2 program, on the same PAR2 files.

usage: par2.py agree|damage|speed ZECH PAR2

agree   Each repairs from the other's sets, and their packets are the same. Fails otherwise.
damage  A Markdown table of the most damage that each repairs, from a set that the other program wrote.
speed   A Markdown table of times on 512 MiB in memory-backed storage: medians of three turns each.
"""
import math
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

MIB = 1 << 20
Harm = Callable[[dict[str, bytearray], int, random.Random], None]


def succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def require(condition: bool, failure: str) -> None:
    if not condition:
        sys.exit(failure)


def remove(*patterns: str) -> None:
    for pattern in patterns:
        for path in Path().glob(pattern):
            path.unlink()


def packets(name: str) -> set[bytes]:
    """Those of a set, but for the one that names its writer."""
    found = set()
    for path in Path().glob(f"{name}*.par2"):
        data = path.read_bytes()
        start = 0
        while start < len(data):
            end = start + int.from_bytes(data[start + 8 : start + 16], "little")
            found.add(data[start:end])
            start = end
    return {packet for packet in found if packet[56:63] != b"Creator"}


def agree(zech: str, par2: str) -> None:
    rng = random.Random(0)
    files = {Path("dd/big"): rng.randbytes(3 * MIB + 1), Path("dd/sub/café"): rng.randbytes(70_000), Path("dd/tiny"): b"1"}
    Path("dd/sub").mkdir(parents=True)
    for path, data in files.items():
        path.write_bytes(data)
    for slices in (30, 2000):
        remove("*.par2", "*.undo-*")
        require(succeeds(zech, "protect", "dd", "--format=par2", f"--slices={slices}", "--redundancy=20%", "-o", "ours.par2"), "zech cannot protect")
        ours = packets("ours")
        recovery = [packet for packet in ours if packet[56:64] == b"RecvSlic"]
        require(succeeds(par2, "c", f"-s{len(recovery[0]) - 68}", f"-c{len(recovery)}", "theirs.par2", *map(str, files)), "par2 cannot protect")
        require(ours == packets("theirs"), f"the packets differ with {slices} slices")
        for repair, hidden in ((par2, "r", "ours.par2"), "theirs"), ((zech, "repair", "theirs.par2"), "ours"):
            with tempfile.TemporaryDirectory(dir=".") as aside:
                moved = [shutil.move(path, aside) for path in list(Path().glob(f"{hidden}*.par2"))]
                big = files[Path("dd/big")]
                Path("dd/big").write_bytes(big[:MIB] + big[MIB + 200_000 :])
                Path("dd/sub/café").unlink()
                require(succeeds(*repair), f"{' '.join(repair)} fails")
                require(all(path.read_bytes() == data for path, data in files.items()), f"{repair[0]} restored other bytes")
                remove("dd/big.1")
                for path in moved:
                    shutil.move(path, ".")
    print("zech and", par2, "agree")


def flip(data: bytearray, count: int, rng: random.Random) -> None:
    for _ in range(count):
        data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)


def flips(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    flip(files["data"], count, rng)


def flips_everywhere(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    for data in files.values():
        flip(data, round(count * len(data) / len(files["data"])), rng)


def sectors(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    data = files["data"]
    for sector in rng.sample(range(len(data) // 512), min(count, len(data) // 512)):
        data[sector * 512 : (sector + 1) * 512] = bytes(512)


def stretch(files: dict[str, bytearray], kibibytes: int, rng: random.Random) -> None:
    files["data"][MIB : MIB + (kibibytes << 10)] = rng.randbytes(kibibytes << 10)


def flips_and_stretch(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    stretch(files, 256, rng)
    flips(files, count, rng)


def flips_and_cut(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    del files["data"][-MIB // 4 :]
    flips(files, count, rng)


def cut_and_rotten_volumes(files: dict[str, bytearray], count: int, rng: random.Random) -> None:
    del files["data"][-MIB // 4 :]
    volumes = [data for name, data in files.items() if ".vol" in name]
    for data in volumes:
        flip(data, round(count * len(data) / sum(map(len, volumes))), rng)


def damage(zech: str, par2: str) -> None:
    original = random.Random(0).randbytes(8 * MIB)
    Path("data").write_bytes(original)
    require(succeeds(par2, "c", "-r5", "set.par2", "data"), "par2 cannot protect")
    intact = {path.name: path.read_bytes() for path in sorted(Path().iterdir())}

    def survives(repair: tuple[str, ...], harm: Harm, amount: int) -> bool:
        remove("*")
        files = {name: bytearray(data) for name, data in intact.items()}
        harm(files, amount, random.Random(1))
        for name, data in files.items():
            Path(name).write_bytes(data)
        return succeeds(*repair) and Path("data").read_bytes() == original

    def most(repair: tuple[str, ...], harm: Harm, limit: int) -> int:
        """By bisection, to within 5%."""
        repaired = 1
        require(survives(repair, harm, repaired), f"{repair[0]} repairs nothing")
        while limit > max(repaired + 1, 1.05 * repaired):
            middle = max(repaired + 1, math.isqrt(repaired * limit))
            if survives(repair, harm, middle):
                repaired = middle
            else:
                limit = middle
        return repaired

    print("| Damage | par2 | zech |\n|---|---|---|")
    for name, harm, limit in [
        ("Flipped bits", flips, 100_000),
        ("Flipped bits, and the PAR2 files rotten at the same rate", flips_everywhere, 100_000),
        ("Blank sectors of 512 bytes", sectors, 2000),
        ("Flipped bits, and the last 256 KiB cut off", flips_and_cut, 100_000),
        ("Flipped bits, and 256 KiB overwritten", flips_and_stretch, 100_000),
        ("Flipped bits in the volumes, and the last 256 KiB cut off", cut_and_rotten_volumes, 10_000),
        ("KiB overwritten in one stretch", stretch, 1000),
    ]:
        theirs = most((par2, "r", "set.par2"), harm, min(limit, 1000))
        ours = most((zech, "repair", "set.par2", "--no-undo"), harm, limit)
        print(f"| {name} | {theirs:,} | {ours:,} |", flush=True)


def speed(zech: str, par2: str) -> None:
    def compare(name: str, prepare: Callable[[], None], ours: list[str], theirs: list[str]) -> None:
        def seconds(command: list[str]) -> float:
            prepare()
            start = time.perf_counter()
            require(succeeds(*command), f"{' '.join(command)} fails")
            return time.perf_counter() - start

        pairs = [(seconds([zech, *ours]), seconds([par2, *theirs])) for _ in range(3)]
        mine, other = map(statistics.median, zip(*pairs))
        print(f"| {name} | {mine:.2f} s | {other:.2f} s | {statistics.median(b / a for a, b in pairs):.1f} x |", flush=True)

    def harm() -> None:
        remove("data.1", "*.undo-*")
        Path("data").write_bytes(damaged)

    original = os.urandom(512 * MIB)
    damaged = original[: 200 * MIB] + os.urandom(40 * MIB) + original[240 * MIB :]
    print("| Work | zech | par2 | Ratio |\n|---|---|---|---|")
    for slices in (2000, 32768):
        Path("data").write_bytes(original)
        ours = ["protect", "data", "--format=par2", f"--slices={slices}", "-o", "set.par2"]
        theirs = ["c", "-q", "-r10", f"-b{slices}", "-n1", "set.par2", "data"]
        compare(f"Create, {slices:,} slices", lambda: remove("set*"), ours, theirs)
        compare(f"Repair, {slices:,} slices", harm, ["repair", "set.par2"], ["r", "-q", "set.par2"])


if __name__ == "__main__":
    jobs = {"agree": agree, "damage": damage, "speed": speed}
    if len(sys.argv) != 4 or sys.argv[1] not in jobs:
        sys.exit(__doc__)
    programs = [os.path.abspath(shutil.which(name) or name) for name in sys.argv[2:]]
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.path.isdir("/dev/shm") else None) as folder:
        os.chdir(folder)
        jobs[sys.argv[1]](*programs)
