#!/usr/bin/env python3
"""Score `salma diagnose` on labelled recordings:  score_diagnosis.py BINARY FOLDER [TRIAL...] [-v]

FOLDER holds the recordings that recordings/manifest.csv lists. Those that it lacks are counted as errors.

exact       the manifest's speed and the bearing's orders (the default)
nameplate   the speed is 2 to 4 % off, either way
no-bearing  the speed alone
tacho       the WAV records resampled into a run-up from 0.75 to 1.25 times the speed, with one pulse a turn
no-tacho    the same run-ups with only a range of speeds
reference   those of recordings/references.csv, each against a healthy one: has the rotor or a bearing changed?

Faulty records: right; unnamed (a bearing fault, part not given); wrong; doubted (inconclusive); cleared (no fault).
Healthy records: quiet; unsure; alarm. The run-ups need numpy and scipy.
"""

import csv
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

COLUMNS = ["right", "unnamed", "wrong", "doubted", "cleared", "quiet", "unsure", "alarm", "error"]
TRIALS = ["exact", "nameplate", "no-bearing", "tacho", "no-tacho", "reference"]
ROTOR_KINDS = {"once_per_turn", "twice_per_turn", "many_harmonics"}
Row = dict[str, str]


def write_run_up(source: Path, row: Row, target: Path) -> None:
    """Play the record ever faster. Its resonances move too, which a machine's would not."""
    import numpy as np
    from scipy import ndimage
    from scipy.io import wavfile

    y, fs = wavfile.read(source)[1], float(row["fs"])
    y = y.reshape(len(y), -1)[:, int(row["channel"]) - 1].astype(float)
    share = np.linspace(0, 1, int(1.5 * len(y)), endpoint=False)
    position = (0.75 * share + 0.25 * share**2) * (len(y) - 1)
    turns = position / fs * float(row["rpm"]) / 60
    pulses = 5 * np.clip(40 * (0.05 - abs(turns % 1 - 0.5)), 0, 1)
    played = ndimage.map_coordinates(y, [position], order=5, mode="mirror")
    wavfile.write(target, round(1.5 * fs), np.column_stack([played, pulses]).astype("f4"))


def arguments(trial: str, root: Path, row: Row, seed: int, scratch: Path) -> list[object]:
    rpm = float(row["rpm"])
    signal = [root / row["file"], "--channel", row["channel"], "--fs", row["fs"], "--fill-gaps"]
    if trial == "reference":
        return [*signal, "--rpm", rpm, "--reference", root / row["reference"]]
    if trial == "no-bearing":
        return [*signal, "--rpm", rpm]
    orders = ["--orders", ",".join(f"{name}={row[name]}" for name in ("bpfo", "bpfi", "bsf", "ftf"))]
    if trial in ("tacho", "no-tacho"):
        write_run_up(root / row["file"], row, scratch)
        speed = ["--tacho", 2, "--pulses", 1] if trial == "tacho" else ["--rpm-range", f"{0.7 * rpm}:{1.3 * rpm}"]
        return [scratch, "--channel", 1, *speed, *orders]
    if trial == "nameplate":
        draw = random.Random(f"{seed} {row['file']} {row['channel']}")
        rpm *= 1 + draw.choice([-1, 1]) * draw.uniform(0.02, 0.04)
    return [*signal, "--rpm", rpm, *orders]


def said_by(binary: str, trial: str, root: Path, row: Row, seed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        flags = arguments(trial, root, row, seed, Path(folder) / "record.wav")
        command = [binary, "diagnose", *map(str, flags), "--json", "--no-extractions", "--threads", "1"]
        try:
            answer = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=120).stdout)
        except (subprocess.SubprocessError, ValueError):
            return "error"
    kinds = {condition["kind"] for condition in answer.get("conditions", [])}
    if trial == "reference":
        found = {"rotor" if kind in ROTOR_KINDS else "bearing" for kind in kinds - {"faint"}}
        return row["truth"] if row["truth"] in found else min(found, default="none")
    if answer["verdict"] not in ("none", "inconclusive"):
        return answer["verdict"]
    return "bearing" if "bearing" in kinds else "inconclusive" if "faint" in kinds else answer["verdict"]


def outcome(truth: str, said: str) -> str:
    if said == "error":
        return "error"
    if truth == "none":
        return {"none": "quiet", "inconclusive": "unsure"}.get(said, "alarm")
    if said == truth:
        return "right"
    if said == "bearing" and truth != "rotor":
        return "unnamed"
    return {"none": "cleared", "inconclusive": "doubted"}.get(said, "wrong")


def is_scored(trial: str, row: Row) -> bool:
    if trial == "reference":
        return True
    can_run_up = row["file"].endswith(".wav") or trial not in ("tacho", "no-tacho")
    return row["truth"] in ("none", "inner", "outer", "ball") and bool(row["bpfo"]) and can_run_up


def score(
    binary: str, manifest: Path, root: Path, trial: str = "exact", verbose: bool = False, seed: int = 0
) -> Counter:
    """Print a table by rig and return the totals."""
    with open(manifest, newline="") as file:
        rows = [row for row in csv.DictReader(file) if is_scored(trial, row)]
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(lambda row: said_by(binary, trial, root, row, seed), rows))
    groups = defaultdict(Counter)
    for row, said in zip(rows, answers):
        result = outcome(row["truth"], said)
        groups[row["group"]][result] += 1
        if verbose and result not in ("right", "quiet"):
            print(f"{result}: {row['file']} channel {row['channel']}: {row['truth']}, said {said}")
    total = sum(groups.values(), Counter())
    print(f"{trial:16}" + "".join(f"{c:>8}" for c in COLUMNS))
    for name, counts in [*groups.items(), ("total", total)]:
        print(f"{name:16}" + "".join(f"{counts[c]:8}" for c in COLUMNS))
    return total


if __name__ == "__main__":
    chosen = [word for word in sys.argv[3:] if word != "-v"] or ["exact"]
    if len(sys.argv) < 3 or set(chosen) - set(TRIALS):
        sys.exit(__doc__)
    lists = Path(__file__).resolve().parent / "recordings"
    for name in chosen:
        listed = lists / ("references.csv" if name == "reference" else "manifest.csv")
        score(sys.argv[1], listed, Path(sys.argv[2]), name, "-v" in sys.argv)
