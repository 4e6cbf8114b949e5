"""Whatever holds samples, as named float32 columns. A float32 array is not copied here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]


class Column(NamedTuple):
    name: str
    """The library names an empty one by its number: ch1, ch2 and so on."""
    values: Samples
    rate_hz: float | None = None
    unit: str | None = None


def columns_of(data: object, what: str) -> list[Column]:
    """The channels of an array, a list, a Series, a DataFrame or a dict. `what` names the argument in errors."""
    if isinstance(data, Mapping) or hasattr(data, "columns"):
        table: Any = data
        pairs = table.items() if hasattr(table, "items") else ((name, table[name]) for name in table.columns)
        columns = [Column(_name(name), one_channel(values, f"column {name!r} of {what}")) for name, values in pairs]
    else:
        array = _real_array(data, what)
        columns = _split(array, what)
        if array.ndim == 1:
            columns = [Column(_name(getattr(data, "name", "")), array)]
    if not columns:
        raise ValueError(f"{what} has no channels; give at least one")
    return columns


def one_channel(data: object, what: str) -> Samples:
    columns = _split(_real_array(data, what), what)
    if len(columns) != 1:
        raise ValueError(f"{what} has {len(columns)} channels; give one")
    return columns[0].values


def _name(label: object) -> str:
    # pandas numbers unnamed columns from 0, and channels count from 1.
    return label if isinstance(label, str) else ""


def _split(array: Samples, what: str) -> list[Column]:
    if array.ndim not in (1, 2):
        raise ValueError(f"{what} has {array.ndim} dimensions; give samples, or samples × channels")
    if array.size == 0:
        raise ValueError(f"{what} has no samples; give the waveform")
    if array.ndim == 1 or len(array) == 1:
        return [Column("", array.reshape(-1))]
    if array.shape[1] > array.shape[0]:
        raise ValueError(f"{what} has shape {array.shape}, which is more channels than samples; transpose it with .T")
    return [Column("", values) for values in array.T]


def _real_array(data: object, what: str) -> Samples:
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length; give samples × channels") from None
    refusal = f"{what} must hold real numbers, not {array.dtype if array.ndim else type(data).__name__}"
    if array.dtype.kind == "c":
        raise TypeError(f"{refusal}; give its real part")
    remedy = "give an array of samples or the path of a recording"
    has_text = array.dtype.kind == "O" and any(isinstance(value, (str, bytes)) for value in array.flat)
    if array.dtype.kind not in "biufO" or array.ndim == 0 or has_text:
        raise TypeError(f"{refusal}; {remedy}")
    try:
        # What is too large for float32 becomes infinite, and the library then names the sample.
        with np.errstate(over="ignore"):
            samples: Samples = np.require(array, np.float32, "A")
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{refusal}; {remedy}") from None
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        return np.where(np.ma.getmaskarray(data), np.float32("nan"), samples)
    return samples
