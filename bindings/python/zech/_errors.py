"""The exceptions. A bad argument raises `ValueError` or `TypeError`, and a disk `OSError`."""

from ._reports import FileReport, Report


class ReedSolomonError(Exception):
    """A codeword, or a column of shards, has too many errors to correct."""


class Error(Exception):
    """A job on a container or on files could not be done."""

    report: Report | None = None
    """What was found and done, if the job got that far."""


class LostError(Error):
    """Some data is beyond repair."""

    data: bytes | None = None
    """From `decode` without an output: what it would have written."""


class DamageError(Error):
    """`update` met damage, and left the sidecar as it was."""

    files: tuple[FileReport, ...] = ()
    """The damaged files."""
