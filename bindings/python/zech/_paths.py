"""Files and folders where they lie. Ctrl-C ends any of these jobs, and harms no file."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, TypeAlias

from . import _native
from ._arguments import naming_bad_settings
from ._errors import DamageError, Error, LostError
from ._reports import Protected, Report, protected_from, report_from

AnyPath: TypeAlias = str | os.PathLike[str]
Patterns: TypeAlias = AnyPath | Iterable[AnyPath]


def protect(
    path: AnyPath,
    output: AnyPath | None = None,
    *,
    redundancy: float = 0.1,
    field: Literal[8, 16] = 8,
    exclude: Patterns = (),
    force: bool = False,
    threads: int | None = None,
) -> Protected:
    """Writes a sidecar for a file or folder, by default PATH.zpar, as `zech protect` does.

    `redundancy` is the parity for each byte of data, and `exclude` has gitignore's syntax. An
    existing sidecar raises `FileExistsError` unless `force` is set, and even then it is kept under
    another name if it shows damage.
    """
    if output is not None and Path(output).suffix.lower() == ".par2":
        raise ValueError("protect writes zech's own sidecar, not PAR2; give it a .zpar name")
    settings = dict(
        output=output, redundancy=redundancy, field=field, exclude=_list(exclude), force=force
    )
    with naming_bad_settings():
        protected = protected_from(_native.protect(path, settings, threads))
    _warn_of_gaps(protected)
    return protected


def update(
    path: AnyPath,
    *,
    base: AnyPath | None = None,
    exclude: Patterns = (),
    compact: bool = False,
    allow_missing: bool = False,
    dry_run: bool = False,
    threads: int | None = None,
) -> Protected:
    """Takes new, edited, renamed and deleted files into a sidecar, as `zech update` does.

    `path` is a sidecar or what it protects, and `base` the latter if it has moved. Rot is never
    taken in: meeting any raises `DamageError`. If more than half of the files are gone it raises
    `Error`, unless `allow_missing` is set. `compact` checks every file, and leaves one pool of
    parity.
    """
    settings = dict(
        base=base,
        exclude=_list(exclude),
        compact=compact,
        allow_missing=allow_missing,
        dry_run=dry_run,
    )
    with naming_bad_settings():
        fields, has_damage = _native.update(path, settings, threads)
    protected = protected_from(fields)
    if has_damage:
        error = DamageError(f"{_name(path)} has damage; repair with damaged_only=True, then update")
        error.files = tuple(file for file in protected.changes if file.state == "damaged")
        raise error
    _warn_of_gaps(protected)
    return protected


def verify(
    path: AnyPath, *, base: AnyPath | None = None, deep: bool = False, threads: int | None = None
) -> Report:
    """Checks a container, or the files of a sidecar or a PAR2 set, and writes nothing.

    The report's `status` is "intact", "repairable" or "lost". It raises `LostError` only if the
    sidecar or the set is too damaged to list its files. `deep` computes a sidecar's parity again.
    """
    settings = dict(base=base, deep=deep, repairing=None)
    with naming_bad_settings():
        return report_from(_native.examine(path, settings, threads))


def repair(
    path: AnyPath,
    *,
    base: AnyPath | None = None,
    only: Patterns | None = None,
    damaged_only: bool = False,
    restore_modified: bool = False,
    in_place: bool = False,
    deep: bool = False,
    keep_undo: bool = True,
    threads: int | None = None,
) -> Report:
    """Restores what `verify` checks, byte for byte, as `zech repair` does with the same options.

    What it replaces goes to an undo record first. Edited files are left alone, and the status is
    then "repairable", unless `restore_modified` is set. It restores all that it can, and then
    raises `LostError` if any data is beyond repair, or `Error` if a file could not be written.
    """
    chosen = [] if only is None else _list(only)
    if only is not None and not chosen:
        raise ValueError("only is empty; leave it out to repair everything")
    repairing = dict(
        only=chosen,
        damaged_only=damaged_only,
        restore_modified=restore_modified,
        in_place=in_place,
        keep_undo=keep_undo,
    )
    settings = dict(base=base, deep=deep, repairing=repairing)
    with naming_bad_settings():
        report = report_from(_native.examine(path, settings, threads))
    error: Error
    if report.status == "lost":
        error = LostError(f"some of {_name(path)} is beyond repair, and was left as it is")
    elif report.status == "error":
        cause = next((file.error for file in report.files if file.error), report.parity_error)
        error = Error(f"some of {_name(path)} could not be restored: {cause}")
    else:
        return report
    error.report = report
    raise error


def undo(path: AnyPath, *, base: AnyPath | None = None) -> list[Path]:
    """Takes back the last repair, and gives the paths that it had changed.

    It raises `Error` if there is no record, or if a file has changed since and was left alone.
    """
    return _native.undo(path, base)


def _list(patterns: Patterns) -> list[str]:
    given = [patterns] if isinstance(patterns, (str, os.PathLike)) else patterns
    return [Path(it).as_posix() if isinstance(it, os.PathLike) else it for it in given]


def _name(path: AnyPath) -> str:
    return repr(os.fspath(path))


def _warn_of_gaps(protected: Protected) -> None:
    """Warns of what the command tells even when it is asked to be quiet."""
    unreadable = [path for path, reason in protected.skipped if reason == "unreadable"]
    unreadable += [file.path for file in protected.changes if file.state == "unreadable"]
    if unreadable:
        first = _name(unreadable[0])
        warnings.warn(f"could not read {len(unreadable)} of the files: {first}", stacklevel=3)
    if kept := protected.old_sidecar_kept_as:
        warnings.warn(f"the old sidecar shows damage, and is kept as {_name(kept)}", stacklevel=3)
