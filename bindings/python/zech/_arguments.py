"""Errors about the settings that the native code takes as dictionaries."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

_FIELD = re.compile(r"failed to extract field \w+\.(\w+)")


@contextmanager
def naming_bad_settings() -> Iterator[None]:
    """Turns PyO3's complaint about a field of a Rust struct into one about an argument."""
    try:
        yield
    except TypeError as error:
        name = None
        cause: BaseException = error
        while (field := _FIELD.fullmatch(str(cause))) and cause.__cause__:
            name = field[1]
            cause = cause.__cause__
        if name is None:
            raise
        raise TypeError(f"argument {name!r}: {cause}") from None
