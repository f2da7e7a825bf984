#!/usr/bin/env python3
"""What zech and par2 each repair with 10% of parity.

usage: sidecar.py ZECH PAR2 [MEBIBYTES]

Prints a Markdown table. Both programs get the same damage, and a repair counts only if the file
is then the original.
"""
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path


def flips(count):
    def harm(data, rng):
        for _ in range(count):
            data[rng.randrange(len(data))] ^= 1 << rng.randrange(8)

    return harm


def sectors(share):
    def harm(data, rng):
        for sector in rng.sample(range(len(data) // 4096), int(len(data) // 4096 * share)):
            data[sector * 4096 : (sector + 1) * 4096] = bytes(4096)

    return harm


def stretch(share):
    def harm(data, rng):
        length = int(len(data) * share)
        start = rng.randrange(len(data) - length)
        data[start : start + length] = rng.randbytes(length)

    return harm


def slips(count):
    def harm(data, rng):
        places = [0, *sorted(rng.sample(range(len(data)), count)), len(data)]
        data[:] = b"\0".join(data[start:end] for start, end in zip(places, places[1:]))

    return harm


def column(data, rng):
    for place in range(rng.randrange(4096), len(data), 4096):
        data[place] ^= 0x10


def main(zech, par2, mebibytes="32"):
    size = int(mebibytes) << 20
    zech, par2 = os.path.abspath(zech), os.path.abspath(par2)
    tools = [
        ("zech", [zech, "protect", "f", "-o", "8.zpar"], [zech, "repair", "8.zpar"]),
        ("`--field 16`", [zech, "protect", "f", "-o", "16.zpar", "--field", "16"], [zech, "repair", "16.zpar"]),
        ("par2", [par2, "c", "-r10", "f.par2", "f"], [par2, "r", "f.par2"]),
    ]
    harms = [
        ("100 flipped bits", flips(100)),
        ("250 flipped bits", flips(250)),
        ("1 bit in 1,000 flipped", flips(size * 8 // 1000)),
        ("One byte wrong in every 4 KiB", column),
        ("2% of sectors blank", sectors(0.02)),
        ("5% of sectors blank", sectors(0.05)),
        ("9% of sectors blank", sectors(0.09)),
        ("One stretch of 9.5%", stretch(0.095)),
        ("One stretch of 11%", stretch(0.11)),
        ("A byte inserted in 100 places", slips(100)),
        ("A byte inserted in 300 places", slips(300)),
    ]
    original = random.Random(0).randbytes(size)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "f")

        def run(data, command):
            file.write_bytes(data)
            os.utime(file, (0, 0))
            done = subprocess.run(command, cwd=folder, capture_output=True)
            Path(folder, "f.1").unlink(missing_ok=True)
            return done.returncode == 0 and file.read_bytes() == original

        for name, protect, _ in tools:
            assert run(original, protect), f"{name} failed to protect the file"
        print("| Damage |", " | ".join(name for name, _, _ in tools), "|\n|---|---|---|---|")
        for name, harm in harms:
            data = bytearray(original)
            harm(data, random.Random(1))
            results = ("repaired" if run(data, repair) else "lost" for _, _, repair in tools)
            print(f"| {name} |", " | ".join(results), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else sys.exit(__doc__)
