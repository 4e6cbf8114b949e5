#!/usr/bin/env python3
"""Hold verdicts against the committed list:  hold_verdicts.py BINARY FOLDER [--write]

FOLDER has the recordings that recordings/manifest.csv lists. Every labelled one is diagnosed once, in one of three
trials taken in turn. Any change from recordings/verdicts.csv is printed and fails. --write renews that list.
"""

import csv
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from score_diagnosis import is_scored, outcome, said_by

LISTS = Path(__file__).resolve().parent / "recordings"
TRIALS = ["exact", "nameplate", "no-bearing"]
COLUMNS = ["file", "channel", "trial", "truth", "said"]


def verdicts(binary: str, folder: Path) -> list[dict[str, str]]:
    with open(LISTS / "manifest.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if is_scored("exact", row)]

    def verdict(index: int) -> dict[str, str]:
        row = rows[index] | {"trial": TRIALS[index % len(TRIALS)]}
        row["said"] = said_by(binary, row["trial"], folder, row, 0)
        return {column: row[column] for column in COLUMNS}

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(verdict, range(len(rows))))


def changes(now: list[dict[str, str]], listed: list[dict[str, str]]) -> list[str]:
    def by_record(rows: list[dict[str, str]]) -> dict[str, str]:
        return {
            f"{row['file']} channel {row['channel']}, {row['trial']}": f"{row['said']} ({outcome(row['truth'], row['said'])})"
            for row in rows
        }

    after, before = by_record(now), by_record(listed)
    changed = [record for record in before | after if before.get(record) != after.get(record)]
    return [f"{record}: was {before.get(record, 'not listed')}, is {after.get(record, 'gone')}" for record in changed]


def main(binary: str, folder: str, *flags: str) -> int:
    now = verdicts(binary, Path(folder))
    if "--write" in flags:
        with open(LISTS / "verdicts.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(now)
        return 0
    with open(LISTS / "verdicts.csv", newline="") as file:
        changed = changes(now, list(csv.DictReader(file)))
    print(*changed, f"verdicts: {len(changed)} of {len(now)} have changed", sep="\n")
    if changed:
        print("If that is intended, run this again with --write, and commit the list.")
    return len(changed) > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else __doc__)
