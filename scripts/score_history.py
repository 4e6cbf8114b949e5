#!/usr/bin/env python3
"""Score a plant's alarms on whole histories:  score_history.py BINARY FOLDER

Each history is printed as a letter a measurement: o(k), w(atch), a(ct), u(nknown), s(topped).

runs   FEMTO's runs to failure, 100 records each. A run is warned of if its alarm begins by record 92 and then stands
       in two thirds of the records that follow. It should end in `act`, and have none in its first 15.
ims    IMS test 2: quiet on all four sensors while it is healthy, and a severity that rises on the first.
quiet  Simulated healthy motors: the sensor is mounted anew each time, the load moves, there are two speeds and a stop.

Needs numpy and scipy.
"""

import csv
import datetime
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import score_machines
from scipy.io import wavfile


def plant(binary: str, *words: object) -> str:
    done = subprocess.run([binary, "plant", *map(str, words)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"salma plant {words[0]} exits {done.returncode}: {' '.join(done.stderr.split())[:150]}")
    return done.stdout


def history(binary: str, rows: list[dict[str, object]], *flags: object) -> list[dict[str, Any]]:
    """The measurements of one point, given a manifest row for each day."""
    with tempfile.TemporaryDirectory() as folder:
        manifest, store = Path(folder) / "route.csv", Path(folder) / "site.plant"
        with open(manifest, "w", newline="") as file:
            table = csv.DictWriter(file, ["machine", "point", "time", *rows[0]])
            table.writeheader()
            for day, row in enumerate(rows):
                table.writerow(
                    {
                        "machine": "rig",
                        "point": "DE",
                        "time": datetime.date(2025, 1, 1) + datetime.timedelta(day),
                        **row,
                    }
                )
        plant(binary, "add", store, manifest, "--unit", "g", *flags)
        return json.loads(plant(binary, "history", store, "rig", "DE", "--json"))["measurements"]


def letters(name: str, measurements: list[dict[str, Any]]) -> str:
    text = "".join(measurement["status"][0] for measurement in measurements)
    print(f"{name:12}{text}")
    return text


def alarms(text: str) -> int:
    return text.count("w") + text.count("a")


def runs(binary: str, folders: list[Path]) -> tuple[int, int, int]:
    """How many are warned of, end in `act`, and have an `act` too early."""
    texts = []
    for folder in folders:
        rpm = {"1": 1800, "2": 1650, "3": 1500}[folder.name[-3]]
        rows = [{"file": file} for file in sorted(folder.glob("*.wav"))]
        texts.append(
            letters(folder.name, history(binary, rows, "--all-channels", "--rpm", rpm, "--geometry", "13,3.5,25.6,0"))
        )
    warned = sum(
        any(text[k] in "wa" and alarms(text[k:]) >= 2 / 3 * len(text[k:]) for k in range(93)) for text in texts
    )
    return warned, sum(text[-1] == "a" for text in texts), sum("a" in text[:15] for text in texts)


def ims(binary: str, files: list[Path], healthy_count: int) -> tuple[int, list[int]]:
    """The alarms while it is healthy, and the first sensor's severities afterwards, less the final stop."""
    rows = [{"file": file} for file in files]
    sensors = [
        history(binary, rows, "--channel", k, "--fs", 20480, "--rpm", 2000, "--bearing", "ZA-2115")
        for k in (1, 2, 3, 4)
    ]
    early = sum(alarms(letters(f"ims {k}", measurements)[:healthy_count]) for k, measurements in enumerate(sensors, 1))
    return early, [measurement["severity"] for measurement in sensors[0][healthy_count:-1]]


def quiet(binary: str, first_seed: int = 0) -> int:
    """The alarms in 120 measurements."""
    count = 0
    for seed in range(first_seed, first_seed + 3):
        rng, rows = np.random.default_rng(seed), []
        with tempfile.TemporaryDirectory() as folder:
            for day in range(40):
                m, rpm = score_machines.Rig(1000 * seed + day), 990 if day < 12 or rng.random() < 0.5 else 1480
                m.run_at(rpm * rng.uniform(0.99, 1), rpm)
                m.y += 0.03 * rng.lognormal(0, 0.2) * m.noise(*rng.uniform(0.9, 1.1) * np.array([4000, 5000]))
                y = 0.002 * m.noise(20, 12000) if day == 25 else m.y * rng.lognormal(0, 0.12) * (rpm / 1480) ** 2.5
                wavfile.write(Path(folder) / f"{day}.wav", score_machines.FS, y[: 2 * score_machines.FS].astype("f4"))
                rows.append({"file": Path(folder) / f"{day}.wav", "rpm": rpm})
            count += alarms(letters(f"quiet {seed}", history(binary, rows, "--bearing", 6205)))
    return count


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    recordings = Path(sys.argv[2]).resolve()
    print(
        "warned of {} of 6, {} end in act, {} act too early".format(
            *runs(sys.argv[1], sorted((recordings / "femto-runs").iterdir()))
        )
    )
    print(
        "{} alarms while healthy; then the severities {}".format(
            *ims(sys.argv[1], sorted((recordings / "ims").iterdir()), 11)
        )
    )
    print(f"{quiet(sys.argv[1])} alarms in 120 healthy measurements")
