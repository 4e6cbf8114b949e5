"""One call of the library: the arguments go in as flags and columns, and its warnings come out through `warnings`."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Column, columns_of, one_channel
from ._keywords import Keyword, command_line, flags_of
from ._results import Recording

Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = ArrayLike | Path | Recording | Mapping[str, ArrayLike]

# These keywords name a channel, and may be given as that channel's samples.
CHANNEL_KEYWORDS = ("tacho", "speed_channel", "truth")


class SalmaWarning(UserWarning):
    """Something weakens a result, or was chosen for the caller. The result's `warnings` has the same text.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", salma.SalmaWarning)
    ...     result = salma.spectrum(salma.simulate("healthy").samples, fs=12000)
    >>> any("unit=" in str(warning.message) for warning in caught)
    True
    """


def warn(messages: Iterable[str]) -> None:
    """Raises each warning at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SalmaWarning, stacklevel=level)


def call(
    function: str,
    positional: list[str],
    keywords: Mapping[str, Keyword],
    channels: Iterable[Column] = (),
    reference: Iterable[Column] = (),
    speed_rpm: float | None = None,
) -> _native.Reply:
    arguments = [*command_line(function, keywords), "--", *positional]
    reply = _native.call(function, arguments, list(channels), list(reference), speed_rpm)
    warn(reply.warnings)
    return reply


def call_on(function: str, data: Data, keywords: dict[str, Any]) -> _native.Reply:
    """Calls a function that takes a recording."""
    flags = flags_of(function)
    given = [name for name in (*CHANNEL_KEYWORDS, "reference") if name in flags and _holds_samples(keywords.get(name))]
    if isinstance(data, (str, bytes, os.PathLike)):
        if given:
            raise TypeError(f"{given[0]}= can be an array only if the data is one; read the file with salma.read first")
        return call(function, [os.fsdecode(data)], keywords)
    channels, reference = _columns(data, "the data"), []
    if len(channels) == 1 and set(given) & set(CHANNEL_KEYWORDS) and keywords.get("channel") is None:
        keywords["channel"] = 1
    for name in given:
        if name == "reference":
            reference = _columns(keywords[name], "reference=")
        else:
            channels = [channel for channel in channels if channel.name != name]
            channels.append(Column(name, one_channel(keywords[name], f"{name}="), channels[0].rate_hz))
        keywords[name] = name
    speed_rpm = data._stated_rpm() if isinstance(data, Recording) else None
    return call(function, ["array"], keywords, channels, reference, speed_rpm)


def _holds_samples(value: object) -> bool:
    return isinstance(value, (list, tuple, Mapping, Recording)) or (hasattr(value, "__array__") and np.ndim(value) > 0)


def _columns(data: object, what: str) -> list[Column]:
    return data._columns() if isinstance(data, Recording) else columns_of(data, what)
