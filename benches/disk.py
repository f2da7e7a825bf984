#!/usr/bin/env python3
"""How long zech and par2 keep a spinning disk busy: 10 ms a seek, and 150 MB/s.

usage: disk.py ZECH PAR2 [FILES] [MEBIBYTES EACH]

Each command runs under strace, and its reads are played on a model of that disk, with no cache. A
read is a seek unless it starts where the one before ended, or so soon after that reading on is
quicker. Writes are left out: the system gathers and orders those. Prints a Markdown table.
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SEEK_SECONDS = 0.010
BYTES_PER_SECOND = 150e6
CALL = re.compile(r"(\w+)\((\d+<([^>]*)>).*?(\w+)\)\s+= (\d+)$")


def calls(trace: Path) -> Iterator[str]:
    """The calls in the order in which they ended, each joined from its two lines if it has two."""
    unfinished: dict[str, str] = {}
    for line in trace.read_text().splitlines():
        thread, text = line.split(None, 1)
        if text.endswith("<unfinished ...>"):
            unfinished[thread] = text.removesuffix("<unfinished ...>")
        elif "resumed>" in text:
            yield unfinished.pop(thread) + text.split("resumed>", 1)[1]
        else:
            yield text


def reads(trace: Path, folder: Path) -> Iterator[tuple[str, int, int]]:
    """The file, the offset and the length of each read below the folder."""
    positions: dict[str, int] = {}
    for text in calls(trace):
        if text.startswith("close("):
            positions.pop(text.removeprefix("close(").split(">")[0] + ">", None)
        elif (call := CALL.match(text)) and call[3].startswith(str(folder)):
            kind, handle, file, last, result = call.groups()
            start = int(last) if kind == "pread64" else positions.get(handle, 0)
            if kind != "pread64":
                positions[handle] = int(result) + (start if kind == "read" else 0)
            if kind != "lseek" and int(result) > 0:
                yield file, start, int(result)


def busy(command: list[str], folder: Path) -> str:
    """The disk's time for a command, and its number of seeks."""
    trace = folder.parent / "trace"
    traced = ["strace", "-f", "-y", "-s0", "-o", str(trace), "-e", "trace=read,pread64,lseek,close"]
    subprocess.run([*traced, *command], cwd=folder, check=True, capture_output=True)
    passed = seeks = 0
    head = ("", 0)
    for file, start, length in reads(trace, folder):
        gap = start - head[1]
        if file == head[0] and 0 <= gap <= SEEK_SECONDS * BYTES_PER_SECOND:
            passed += gap
        else:
            seeks += 1
        passed += length
        head = (file, start + length)
    return f"{seeks * SEEK_SECONDS + passed / BYTES_PER_SECOND:.0f} s, {seeks:,} seeks"


def main(zech: str, par2: str, files: str = "24", mebibytes: str = "128") -> None:
    zech = os.path.abspath(zech)
    par2 = os.path.abspath(par2)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "disk").resolve()
        (folder / "d").mkdir(parents=True)
        names = [f"d/{number:02}" for number in range(int(files))]
        for name in names:
            (folder / name).write_bytes(os.urandom(int(mebibytes) << 20))
        jobs = [
            ("Protect with 10%", [zech, "protect", "d"], [par2, "c", "-r10", "d.par2", *names]),
            ("Verify", [zech, "verify", "d"], [par2, "v", "d.par2"]),
            ("Repair a deleted file", [zech, "repair", "d"], [par2, "r", "d.par2"]),
        ]
        print("| Job | zech | par2 |\n|---|---|---|")
        for job, *commands in jobs:
            results = []
            for command in commands:
                if job.startswith("Repair"):
                    (folder / names[-1]).unlink()
                results.append(busy(command, folder))
            print(f"| {job} |", " | ".join(results), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (3, 4, 5) else sys.exit(__doc__)
