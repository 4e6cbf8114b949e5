"""Keywords as the command line's flags. The library describes each flag, so none is defined here."""

import difflib
import functools
import inspect
import json
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import _native

Keyword: TypeAlias = Any
"""A number, a text, a path, a truth value, or a sequence or a dict of those. `None` leaves the keyword out."""

Function = TypeVar("Function", bound=Callable[..., object])


@dataclass(frozen=True)
class Flag:
    keyword: str
    long: str
    form: str | None
    """How the value is typed, such as "LO:HI". A switch has none."""
    may_stand_alone: bool
    repeats: bool
    choices: list[str]
    help: str | None

    def words(self, value: object) -> list[str]:
        """The command line's words for this value."""
        if isinstance(value, (bool, np.bool_)) and self.form == "on|off":
            value = "on" if value else "off"
        elif isinstance(value, (bool, np.bool_)) and self.may_stand_alone:
            return [f"--{self.long}"] if value else []
        if self.form is None:
            raise TypeError(f"{self.keyword}= is a switch and cannot be {value!r}; give True or False")
        # With the equals sign, a value that starts with a dash is not taken for a flag.
        return [f"--{self.long}={self._text(each)}" for each in self._occurrences(value)]

    def _occurrences(self, value: object) -> list[object]:
        """One value for each time that the flag is given."""
        if self.repeats and isinstance(value, Mapping):
            return [{name: each} for name, each in value.items()]
        items = _items(value) if self.repeats else None
        if items is None:
            return [value]
        is_one_pair = self._separator() == ":" and items and all(isinstance(item, numbers.Real) for item in items)
        return [items] if is_one_pair else items

    def _separator(self) -> str:
        return "x" if self.form == "WxH" else ":" if ":" in (self.form or "") else ","

    def _text(self, value: object) -> str:
        if isinstance(value, (str, os.PathLike)):
            return os.fsdecode(value)
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, numbers.Integral) and not isinstance(value, bool):
            return str(int(value))
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            # A count may come as 256.0.
            return repr(float(value)).removesuffix(".0")
        if isinstance(value, Mapping) and "=" in (self.form or ""):
            return ",".join(f"{name}={self._text(each)}" for name, each in value.items() if each is not None)
        items = _items(value)
        if items is not None and (self.form in ("WxH", "CLASS") or set(self.form or "") & set(":,")):
            return self._separator().join(map(self._text, items))
        raise TypeError(f"{self.keyword}= cannot be of type {type(value).__name__}; give {self._shown_form()}")

    def _shown_form(self) -> str:
        if self.form is None or self.form == "on|off":
            return "True or False"
        if self.choices:
            return "one of " + ", ".join(map(repr, self.choices))
        if self._separator() != ",":
            return f"a pair ({self.form.replace(self._separator(), ', ')})"
        return f"a number or a text for {self.form}"

    def documentation(self) -> str:
        """Its entry in a docstring."""
        form = self._shown_form().removeprefix("a number or a text for ")
        heading = f"{self.keyword} : {form}{', or a list of them' if self.repeats else ''}"
        return "\n".join(
            [heading, *textwrap.wrap(self.help or "", 100, initial_indent="    ", subsequent_indent="    ")]
        )


def _items(value: object) -> list[object] | None:
    """The items of a sequence. `None` for anything else, a text included."""
    is_single = isinstance(value, (str, bytes, Mapping)) or getattr(value, "ndim", 1) == 0
    return list(value) if isinstance(value, Iterable) and not is_single else None


@functools.cache
def flags_of(function: str) -> dict[str, Flag]:
    return {flag["keyword"]: Flag(**flag) for flag in json.loads(_native.flags(function))}


def command_line(function: str, keywords: Mapping[str, Keyword]) -> list[str]:
    """The flags that say what the keywords say."""
    flags, words = flags_of(function), []
    for keyword, value in keywords.items():
        flag = flags.get(keyword) or flags.get(keyword + "_")
        if flag is None:
            close = difflib.get_close_matches(keyword, flags, n=1)
            remedy = f"did you mean {close[0]}=?" if close else f"help(salma.{function}) lists them"
            raise TypeError(f"{function}() has no keyword {keyword!r}; {remedy}")
        if value is not None:
            words += flag.words(value)
    return words


def with_flags(function: Function) -> Function:
    """Adds the flags to a function's docstring and signature, for `help` and for completion in a notebook."""
    flags, signature = flags_of(function.__name__), inspect.signature(function)
    entries = "\n".join(flag.documentation() for flag in flags.values())
    function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nKeywords\n--------\n{entries}\n"
    *own, rest = signature.parameters.values()
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for name in flags
        if name not in signature.parameters
    ]
    function.__signature__ = signature.replace(parameters=[*own, *added, rest])  # type: ignore[attr-defined]
    return function
