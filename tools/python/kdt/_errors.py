"""The libraries' errors and warnings, as Python's."""

import inspect
import os
import warnings

# The libraries' advice names the command's options.
_ADVICE = {
    "add --scale": "pass scale=True",
    "give --fps": "pass fps",
    "--fps sets": "fps sets",
    "add --force": "pass overwrite=True",
}


class Error(Exception):
    """A failure that you can act on, such as a damaged file. The message names the cause."""


class UsageError(Error, ValueError):
    """An argument that is out of range, of the wrong shape, or contradicts another."""


class KdtWarning(UserWarning):
    """Something was missing, damaged or guessed, and the work went on."""


def text_of(message: bytes) -> str:
    text = message.decode(errors="backslashreplace")
    for option, argument in _ADVICE.items():
        text = text.replace(option, argument)
    return text


def from_native(message: bytes, is_usage: bool) -> Error:
    return (UsageError if is_usage else Error)(text_of(message))


def warn(message: str) -> None:
    """Warns at the caller's line, outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, KdtWarning, stacklevel=level)
