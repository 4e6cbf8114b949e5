from os import PathLike
from typing import final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Pending",
    "Reply",
    "VERSION",
    "call",
    "draw_stored",
    "flags",
    "plant_add",
    "plant_history",
    "plant_status",
    "run_program",
]

VERSION: str

_Column = tuple[str, NDArray[np.float32], float | None, str | None]

@final
class Pending:
    def make(self) -> str: ...

@final
class Reply:
    @property
    def keys(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def facts(self) -> str: ...
    @property
    def stored(self) -> str | None: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def arrays(self) -> list[tuple[str, NDArray[np.float32]]]: ...
    @property
    def page(self) -> Pending | None: ...
    @property
    def rows(self) -> Pending | None: ...

def call(
    function: str, arguments: list[str], channels: list[_Column], reference: list[_Column], speed_rpm: float | None
) -> Reply: ...
def flags(function: str) -> str: ...
def draw_stored(stored: str) -> str: ...
def plant_add(path: str | PathLike[str], rows: list[tuple[str, tuple[str, str] | None, str | None]]) -> Reply: ...
def plant_status(path: str | PathLike[str]) -> Reply: ...
def plant_history(path: str | PathLike[str], machine: str, point: str) -> Reply: ...
def run_program(command_line: list[str]) -> int: ...
