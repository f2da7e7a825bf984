"""Containers, sidecars and their safeguards."""

import io
import os
import random
from pathlib import Path

import pytest

import zech

DATA = random.Random(1).randbytes(1_500_000)


def rot(path, **damage):
    before = path.stat()
    path.write_bytes(zech.noise(path.read_bytes(), **damage).data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture
def album(tmp_path):
    folder = tmp_path / "album"
    folder.mkdir()
    for name, data in [("film", DATA), ("notes", b"May"), ("list", b"one"), ("a.tmp", b"")]:
        (folder / name).write_bytes(data)
        os.utime(folder / name, (1e9, 1e9))
    assert zech.protect(folder, exclude="*.tmp").file_count == 3
    return folder


class Trickle(io.BytesIO):
    """Reads and writes less than it is asked to."""

    def read(self, size):
        return super().read(min(size, 70_001))

    def write(self, data):
        return super().write(data[:70_001])


@pytest.mark.parametrize("data", [b"", b"x", DATA], ids=len)
def test_bytes_and_files_give_one_container(data):
    stored = Trickle()
    zech.encode(Trickle(data), stored, redundancy=0.2)
    assert stored.getvalue() == zech.encode(bytearray(data), redundancy=0.2, threads=1)
    noisy = zech.noise(stored.getvalue(), ber=1e-4, burst=(3, 0)).data
    assert zech.decode(noisy) == data
    output = Trickle()
    assert zech.decode(Trickle(noisy), output).status == "repaired"
    assert output.getvalue() == data


def test_lost_data_is_never_returned():
    noisy = zech.noise(zech.encode(DATA), burst=(500_000, 100_000)).data
    with pytest.raises(zech.LostError) as caught:
        zech.decode(noisy)
    assert caught.value.data == b""
    with pytest.raises(zech.LostError) as caught:
        zech.decode(noisy, salvage=True)
    salvaged = bytearray(caught.value.data)
    for offset, length in caught.value.report.lost_ranges:
        salvaged[offset : offset + length] = DATA[offset : offset + length]
    assert salvaged == DATA
    with pytest.raises(zech.Error, match="not a zech container"):
        zech.decode(DATA)


def test_bad_streams_are_refused(tmp_path):
    class Full(io.BytesIO):
        def write(self, data):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        zech.encode(DATA, Full())
    with pytest.raises(TypeError, match="binary files"):
        zech.encode("a path")
    with pytest.raises(TypeError, match="None"):
        zech.encode(None)
    with pytest.raises(ValueError, match="redundancy"):
        zech.encode(b"", redundancy=-1)
    with open(tmp_path / "a", "ab") as output, open(tmp_path / "a", "rb") as source:
        with pytest.raises(ValueError, match="also the input"):
            zech.encode(source, output)


def test_a_container_is_repaired_and_that_is_undone(tmp_path):
    path = tmp_path / "film.zech"
    path.write_bytes(zech.encode(DATA))
    assert zech.verify(path).status == "intact"
    rot(path, burst=5000)
    damaged = path.read_bytes()
    assert zech.verify(path).status == "repairable"
    assert zech.repair(path).undo_record.exists()
    assert path.read_bytes() == zech.encode(DATA)
    zech.undo(path)
    assert path.read_bytes() == damaged
    with pytest.raises(zech.Error, match="no undo record"):
        zech.undo(path)
    with pytest.raises(ValueError, match="for sidecars"):
        zech.repair(path, in_place=True)
    rot(path, burst=900_000)
    damaged = path.read_bytes()
    assert zech.verify(path).status == "lost"
    with pytest.raises(zech.LostError):
        zech.repair(path)
    assert path.read_bytes() == damaged


def test_a_repair_mends_rot_and_leaves_edits(album):
    rot(album / "film", burst=5000)
    (album / "notes").write_bytes(b"June")
    states = {str(file.path): file.state for file in zech.verify(album).files}
    assert states == {"film": "damaged", "notes": "modified", "list": "intact"}
    with pytest.raises(zech.DamageError) as caught:
        zech.update(album, compact=True)
    assert [file.path.name for file in caught.value.files] == ["film"]

    assert zech.repair(album).status == "repairable"
    assert (album / "film").read_bytes() == DATA
    assert (album / "notes").read_bytes() == b"June"
    assert not zech.update(album, dry_run=True).written
    assert zech.update(str(album)).written
    (album / "notes").unlink()
    assert zech.repair(album.with_suffix(".zpar")).status == "repaired"
    assert (album / "notes").read_bytes() == b"June"
    zech.undo(album)
    assert not (album / "notes").exists()


def test_nothing_is_overwritten_or_given_up(album):
    with pytest.raises(FileExistsError):
        zech.protect(album)
    with pytest.raises(ValueError, match="overlaps"):
        zech.protect(album / "film", album / "film", force=True)
    with pytest.raises(FileNotFoundError):
        zech.verify(album.with_name("absent"))
    with pytest.raises(zech.Error, match="name its folder"):
        zech.verify(album / "film")
    (album / "film").unlink()
    (album / "list").unlink()
    with pytest.raises(zech.Error, match="are gone"):
        zech.update(album)
    with pytest.raises(zech.LostError) as caught:
        zech.repair(album)
    assert any(file.lost for file in caught.value.report.files)
    with pytest.warns(UserWarning, match="kept as"):
        assert zech.protect(album, force=True).old_sidecar_kept_as.exists()


def test_only_takes_paths_and_never_means_everything(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "note").write_text("Filmed in May.")
    zech.protect(folder)
    assert zech.verify(folder)
    (folder / "note").unlink()
    assert not zech.verify(folder)
    with pytest.raises(ValueError, match="only is empty"):
        zech.repair(folder, only=[])
    assert zech.repair(folder, only=[Path("note")])
    with pytest.raises(TypeError, match="argument 'only'"):
        zech.repair(folder, only=[1])
    with pytest.raises(TypeError, match="argument 'redundancy'"):
        zech.protect(folder, redundancy="10%")


def test_other_formats_are_refused_by_name(tmp_path):
    with pytest.raises(ValueError, match="not PAR2"):
        zech.protect(tmp_path, tmp_path / "set.par2")
    for name, job, words in [("a.par2", zech.update, "PAR2"), ("a.zshare", zech.verify, "a share")]:
        (tmp_path / name).write_text("anything")
        with pytest.raises(zech.Error, match=f"is {words}"):
            job(tmp_path / name)
