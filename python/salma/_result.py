"""What all results share: the keys of `--json`, tables, the notebook's view and pickling."""

import html
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, TypeAlias

from . import _native
from ._arrays import Samples

Row: TypeAlias = dict[str, Any]
Columns: TypeAlias = dict[str, Any]


class Result:
    """What a function gives back. Each key of the command's `--json` is an attribute.

    `print` gives the command's text, and a notebook shows the plots. A result can be pickled.

    >>> result = salma.diagnose(salma.simulate("healthy"), rpm=1750, bearing="6205")
    >>> result.status == result.to_dict()["status"] == "ok"
    True
    """

    tables: ClassVar[tuple[str, ...]] = ()
    """The names that `table` takes."""

    def __init__(self, reply: _native.Reply) -> None:
        self._json = reply.keys
        self._text = reply.text
        self._facts: dict[str, Any] = json.loads(reply.facts) or {}
        self._stored = reply.stored
        self._arrays: dict[str, Samples] = dict(reply.arrays)
        self._page: _native.Pending | str | None = reply.page
        self._rows: _native.Pending | str | None = reply.rows

    def to_dict(self) -> dict[str, Any]:
        """A new dict with the keys and values of the command's `--json`.

        >>> salma.simulate("outer").to_dict()["speed_rpm"]
        1750.0
        """
        keys: dict[str, Any] = json.loads(self._json)
        return keys

    def table(self, name: str | None = None) -> Columns:
        """One of `tables` as a dict of columns, which `pandas.DataFrame` takes. The default is the first.

        A nested key becomes a column such as "evidence.found_hz".

        >>> salma.diagnose(salma.simulate("outer"), rpm=1750, bearing="6205").table("conditions")["kind"]
        ['outer']
        """
        name = name or next(iter(self.tables), "")
        if name not in self.tables:
            raise ValueError(f"there is no table {name!r}; choose one of {', '.join(self.tables)}")
        table = self._table(name)
        if isinstance(table, Mapping):
            return dict(table)
        rows = [dict(_flattened(row)) for row in table]
        return {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}

    def _table(self, name: str) -> Sequence[Row] | Columns:
        rows: list[Row] = getattr(self, name)
        return rows

    @cached_property
    def _keys(self) -> dict[str, Any]:
        return self.to_dict()

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        # pickle and IPython look for private names, also before there is any state.
        if not name.startswith("_") and name in self._keys:
            return self._keys[name]
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}", name=name, obj=self)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._keys})

    def _summary(self) -> str:
        return self._text.partition("\n")[0]

    def __repr__(self) -> str:
        return f"<salma.{type(self).__name__}: {self._summary()}>"

    def __str__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        if isinstance(self._page, _native.Pending):
            self._page = self._page.make()
        return self._page or f"<pre>{html.escape(self._text)}</pre>"

    def _made_rows(self) -> list[Row]:
        if isinstance(self._rows, _native.Pending):
            self._rows = self._rows.make()
        rows: list[Row] = json.loads(self._rows or "[]")
        return rows

    def __getstate__(self) -> dict[str, Any]:
        # What is made on demand lives in the library, so it has to be made now.
        for name in ("_page", "_rows"):
            if isinstance(pending := getattr(self, name), _native.Pending):
                setattr(self, name, pending.make())
        return {name: value for name, value in vars(self).items() if name != "_keys"}


def _flattened(row: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in row.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
