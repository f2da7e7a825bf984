"""What the jobs on containers and files give back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True)
class FileReport:
    """How one file was found, and what became of it."""

    path: Path
    """Within the protected folder."""
    state: Literal[
        "intact", "damaged", "modified", "missing", "renamed", "new", "unreadable", "excluded"
    ]
    """Before any repair."""
    lost: bool
    """Whether the protected version cannot be recovered."""
    restored: bool
    """Whether the repair wrote the protected version."""
    found_at: Path | None
    """Where a renamed file was found."""
    kept_as: Path | None
    """Where the modified version went when the file was rolled back."""
    error: str | None
    """Why it could not be read or restored."""


@dataclass(frozen=True)
class Report:
    """What a check, a repair or a decoding found and did."""

    kind: Literal["container", "sidecar", "par2"]
    status: Literal["intact", "repaired", "repairable", "lost", "error"]
    """After the work, as the command reports it."""
    corrected_symbols: int
    spare: int | None
    """The parity symbols that the worst codeword had to spare, where that is known."""
    files: list[FileReport] = field(default_factory=list)
    lost_ranges: list[tuple[int, int]] = field(default_factory=list)
    """The offset and the length of each part of a container's data that is not vouched for."""
    foreign_containers: list[tuple[int, int]] = field(default_factory=list)
    """The same for whole containers in the input that lie within this one, and were left out."""
    parity_damaged: bool = False
    """Whether the sidecar or the PAR2 set was itself found damaged."""
    parity_error: str | None = None
    """Why that could not be written again."""
    undo_record: Path | None = None
    """What `undo` needs to take this repair back."""
    kept_as: Path | None = None
    """Where the old container or sidecar was kept, since its file held much else."""

    def __bool__(self) -> bool:
        """Whether the data is whole: "intact" or "repaired"."""
        return self.status in ("intact", "repaired")


@dataclass(frozen=True)
class Protected:
    """A sidecar, as `protect` or `update` left it."""

    sidecar: Path
    file_count: int
    data_bytes: int
    sidecar_bytes: int
    burst_bytes: int
    """Any one stretch of this length can be lost."""
    skipped: list[tuple[Path, Literal["link", "special", "unreadable"]]]
    """What is not protected, and why."""
    written: bool = True
    changes: list[FileReport] = field(default_factory=list)
    """What an update found."""
    old_sidecar_kept_as: Path | None = None
    """The sidecar that was replaced, if it showed damage that the new one cannot undo."""


def report_from(fields: dict[str, Any]) -> Report:
    files = [FileReport(**file) for file in fields.pop("files", ())]
    return Report(**fields, files=files)


def protected_from(fields: dict[str, Any]) -> Protected:
    changes = [FileReport(**file) for file in fields.pop("changes", ())]
    return Protected(**fields, changes=changes)
