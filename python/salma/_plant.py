"""A plant: every machine's history in one file."""

import datetime
import os
from collections.abc import Iterable
from typing import TypeAlias

from . import _native
from ._call import Path, warn
from ._result import Result, Row
from ._results import Diagnosis

Addition: TypeAlias = Diagnosis | tuple[str, str, Diagnosis] | tuple[str, str, Diagnosis, str | datetime.date]


class PlantStatus(Result):
    """A plant's `machines`, the most urgent first, with what is `overdue` and the `problems` of its files.

    >>> salma.Plant("site.plant").status().table("points")["point"]
    ['DE']
    """

    tables = ("machines", "points")

    def _table(self, name: str) -> list[Row]:
        if name == "machines":
            return [{key: value for key, value in machine.items() if key != "points"} for machine in self.machines]
        return [
            {"machine": machine["name"], "point": point["name"], **{key: point[key] for key in point if key != "name"}}
            for machine in self.machines
            for point in machine["points"]
        ]

    def _summary(self) -> str:
        return self._text.partition(". ")[0]


class History(Result):
    """A point's `measurements` in order of time, each judged from itself and the earlier ones, and the `events`.

    >>> salma.Plant("site.plant").history("Pump", "DE").table()["status"]
    ['ok', 'act']
    """

    tables = ("measurements", "events")

    def _summary(self) -> str:
        return f"{self._text}; {len(self.measurements)} measurement(s)"


class Plant:
    """The plant in a `.plant` file. Each method opens the file anew, so it sees what other programs have added.

    >>> salma.Plant("site.plant").status().machines[0]["name"]
    'Pump'
    """

    def __init__(self, path: Path) -> None:
        self.path = os.path.abspath(path)

    def __repr__(self) -> str:
        return f"salma.Plant({self.path!r})"

    def add(self, results: Addition | Iterable[Addition]) -> Result:
        """Stores the diagnoses of files without analysing them again, and makes the plant if there is none.

        A file's folders name its machine and its point, as in machine/point/recording. To name them yourself, give
        `(machine, point, diagnosis)`, or `(machine, point, diagnosis, time)`. The result counts what was `imported`
        and what was `known` already.

        >>> result = salma.diagnose("sample_data/healthy.wav", unit="g", rpm=1750, bearing="6205")
        >>> salma.Plant("new.plant").add([("Fan", "DE", result, "2025-03-31")]).imported
        1
        """
        is_placed = isinstance(results, tuple) and any(isinstance(item, str) for item in results)
        each: Iterable[object] = results if isinstance(results, Iterable) and not is_placed else [results]
        reply = _native.plant_add(self.path, [_row(addition) for addition in each])
        warn(reply.warnings)
        return Result(reply)

    def status(self) -> PlantStatus:
        """Lists the machines, the most urgent first, as `salma plant status` does.

        >>> salma.Plant("site.plant").status().table()["status"]
        ['act']
        """
        reply = _native.plant_status(self.path)
        warn(reply.warnings)
        return PlantStatus(reply)

    def history(self, machine: str, point: str) -> History:
        """Lists one point's measurements, as `salma plant history` does.

        >>> len(salma.Plant("site.plant").history("Pump", "DE").measurements)
        2
        """
        return History(_native.plant_history(self.path, machine, point))


def _row(addition: object) -> tuple[str, tuple[str, str] | None, str | None]:
    times: list[object] = []
    match addition:
        case Diagnosis() as result:
            place = None
        case (str(machine), str(point), Diagnosis() as result, *times) if len(times) <= 1:
            place = (machine, point)
        case _:
            raise TypeError(
                f"a plant cannot take this {type(addition).__name__}; "
                "give a result of diagnose, or (machine, point, result), or (machine, point, result, time)"
            )
    if result._stored is None:
        raise ValueError("a plant cannot refer to a file whose name is not Unicode; rename the file")
    return result._stored, place, str(times[0]) if times else None
