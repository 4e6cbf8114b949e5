#!/usr/bin/env python3
"""Score `salma diagnose` on simulated plant machines and bad measurements:  score_machines.py BINARY [FIRST_SEED] [-v]

described  each machine with its --machine-file: healthy, and with a fault in the bearing at the sensor
bare       the same with only a speed and that bearing; healthy ones count only where the signal can settle it
sensors    a healthy motor, badly measured; and faults that must still be found through a poor measurement

A healthy machine holds if its status is `ok`; anything but `act` will do in the bare trial, or for a `belt` condition
alone. A fault holds if its part is named, and in the described trial its component too. Needs numpy and scipy.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal
from scipy.io import wavfile

FS, SEEDS = 25600, 6
T = np.arange(4 * FS) / FS
BEARINGS = {"6203": (3.053, 4.947), "6205": (3.585, 5.415), "6210": (4.093, 5.907), "6309": (3.037, 4.963)}
MOTOR = '[drive]\nkind = "induction"\npoles = 4\nmains_hz = 50\n'

Modes = list[tuple[float, float, float]]
Answer = dict[str, Any]
Scene = Callable[["Rig"], None]
Spoil = Callable[["Rig"], np.ndarray]
Judge = Callable[[Answer], bool]


class Rig:
    """A motor near 1480 rpm under a sensor, in g. A scene adds to `y` and says what the machine is."""

    def __init__(self, seed: int) -> None:
        rng = self.rng = np.random.default_rng(seed)
        self.bearing = list(BEARINGS)[seed % 4]
        self.drive, self.shafts, self.at, self.ratio, self.loudness = MOTOR, "", "first.DE", 1.0, 1.0
        self.modes = self.draw_modes()
        self.run_at(rng.uniform(1465, 1490), 1480)

    def draw_modes(self) -> Modes:
        bands = ((1200, 1800, 0.3), (2700, 3600, 1), (4800, 6000, 0.6), (7500, 9000, 0.4))
        return [(self.rng.uniform(low, high), self.rng.uniform(0.03, 0.05), gain) for low, high, gain in bands]

    def run_at(self, rpm: float, nameplate: float) -> None:
        wander = np.interp(T, np.linspace(0, 4, 10), 3e-4 * self.rng.standard_normal(10))
        self.hz, self.nameplate, self.turns = rpm / 60, nameplate, np.cumsum(rpm / 60 * (1 + wander)) / FS
        self.y = 0.04 * self.noise(20, 5000) + 0.02 * self.rng.standard_normal(len(T))
        for order, mm_s in enumerate((0.9, 0.3, 0.12, 0.05), 1):
            self.tone(order, mm_s)

    def noise(self, low: float, high: float) -> np.ndarray:
        y = signal.sosfilt(signal.butter(1, [low, high], "band", fs=FS, output="sos"), self.rng.standard_normal(len(T)))
        return y / y.std()

    def tone(self, order: float, mm_s: float) -> None:
        self.y += (
            mm_s
            * np.sqrt(2)
            * 2
            * np.pi
            * self.hz
            * order
            / 9806.65
            * np.cos(2 * np.pi * (order * self.turns + self.rng.random()))
        )

    def strike(
        self,
        turns: np.ndarray,
        order: float,
        g: float,
        modes: Modes | None = None,
        offset: float = 0.0,
        walk: float = 0.0,
        load: float = 0.0,
    ) -> None:
        """Impacts `order` times a turn. With `walk` they wander as a cage does; otherwise they are locked."""
        count = int(turns[-1] * order) - 2
        at = (
            np.arange(count)
            + offset
            + 0.002 * self.rng.standard_normal(count)
            + np.cumsum(walk * self.rng.standard_normal(count))
        ) / order
        sizes = (1 + 0.15 * self.rng.standard_normal(count)) * (1 + load * np.cos(2 * np.pi * at))
        train = np.bincount(np.interp(at, turns, np.arange(len(T))).round().astype(int), sizes, len(T))
        ring = sum(
            gain * np.exp(-2 * np.pi * hz * damping * T[:400]) * np.sin(2 * np.pi * hz * T[:400])
            for hz, damping, gain in modes or self.modes
        )
        self.y += g * signal.fftconvolve(train, ring)[: len(T)]

    def pulse(self, cycles: np.ndarray, g: float) -> None:
        self.y += g * (0.4 + np.exp(4 * (np.cos(2 * np.pi * cycles) - 1))) * self.noise(1500, 9000)

    def damage(self, part: str) -> None:
        outer, inner = BEARINGS[self.bearing]
        order, load = (outer - 0.008, 0) if part == "outer" else (inner + 0.008, 0.7)
        self.strike(self.turns * self.ratio, order, self.loudness, self.draw_modes(), walk=0.002, load=load)

    def second_shaft(self, link: str, ratio: float, extra: str = "") -> None:
        """The sensor is on it; the motor keeps a bearing of its own."""
        self.shafts += f'[[shaft]]\nname = "second"\n{link}\n{extra}\nbearings = {{ DE = "{self.bearing}" }}\n'
        self.at, self.ratio = "second.DE", ratio
        self.tone(ratio, 0.7)
        self.tone(2 * ratio, 0.2)

    def description(self) -> str:
        own = self.bearing if self.at == "first.DE" else "6206"
        return f'rpm = {self.nameplate}\n{self.drive}[[shaft]]\nname = "first"\nbearings = {{ DE = "{own}" }}\n{self.shafts}'


def plain(m: Rig) -> None:
    pass


def vanes(m: Rig) -> None:
    count = int(m.rng.choice([6, 7]) if m.bearing in ("6203", "6309") else m.rng.choice([3, 5, 7]))
    m.second_shaft("", 1, f"blades = {count}")
    m.tone(count, 0.8)
    m.pulse(count * m.turns, 0.3)
    m.loudness = 2


def engine(m: Rig) -> None:
    cylinders = int(m.rng.choice([4, 5]) if m.bearing in ("6203", "6309") else m.rng.choice([5, 6]))
    m.run_at(1500, 1500)
    m.drive, m.loudness = f'[drive]\nkind = "engine"\ncylinders = {cylinders}\nstrokes = 4\n', 2.5
    for cylinder in range(cylinders):
        m.strike(m.turns, 0.5, 2 * m.rng.uniform(0.9, 1.1), [(900, 0.08, 1), (2200, 0.05, 1)], cylinder / cylinders)


def thyristors(m: Rig) -> None:
    m.run_at(m.rng.uniform(1135, 1160), 1150)
    m.drive = '[drive]\nkind = "dc"\nmains_hz = 50\n'
    m.strike(T * m.rng.uniform(49.95, 50.05), int(m.rng.choice([3, 6])), 0.6)


def pistons(m: Rig) -> None:
    m.run_at(m.rng.uniform(733, 743), 740)
    m.drive, m.loudness = MOTOR.replace("4", "8"), 1.5
    m.second_shaft("", 1, "pistons = 2")
    for offset, g in ((0.08, 1), (0.31, 0.5), (0.56, 0.8), (0.83, 0.4)):
        m.strike(m.turns, 1, g, offset=offset)


def inverter(m: Rig) -> None:
    supply = m.rng.uniform(33, 46)
    m.run_at(30 * supply * 0.992, round(30 * supply, -1))
    m.drive = '[drive]\nkind = "inverter"\npoles = 4\n'
    for carrier, g in ((4000, 0.4), (8000, 0.2)):
        m.y += sum(g * 0.6 ** abs(k) * np.cos(2 * np.pi * (carrier + 2 * supply * k) * T) for k in range(-5, 6))
    m.pulse(6 * supply * T, 0.1)
    m.loudness = 1.5


def belt(m: Rig) -> None:
    length = round(m.rng.uniform(1200, 2600))
    m.second_shaft(
        f"belt = {{ driver_mm = 160, driven_mm = 250, length_mm = {length} }}", 0.99 * 160 / 250, "blades = 9"
    )
    m.tone(2 * np.pi * 160 / length, 0.3)
    m.tone(9 * m.ratio, 0.5)
    m.strike(m.turns, np.pi * 160 / length * 0.995, 0.25, [(700, 0.06, 1), (1900, 0.05, 0.7)])


def two_stages(m: Rig) -> None:
    teeth = int(m.rng.choice([15, 17, 21, 23]))
    m.second_shaft("gears = [19, 71]", 19 / 71)
    m.shafts += f'[[shaft]]\nname = "third"\ngears = [{teeth}, 59]\n'
    for mesh in (19, teeth * 19 / 71):
        m.strike(m.turns, mesh, 0.4)
        m.tone(mesh, 0.5)
    m.loudness = 1.5


def screw(m: Rig) -> None:
    teeth = int(m.rng.choice([37, 41, 43]))
    m.second_shaft(f"gears = [{teeth}, 31]", teeth / 31, "blades = 4")
    for harmonic in range(1, 8):
        m.tone(4 * harmonic * m.ratio, 0.8 / harmonic**1.5)
    m.pulse(4 * m.ratio * m.turns, 0.4)
    m.loudness = 2.5


# Whether the signal alone shows that the healthy machine's rates are locked to its shaft or to the mains.
SCENES = {
    plain: True,
    vanes: True,
    engine: True,
    thyristors: True,
    pistons: False,
    inverter: False,
    belt: False,
    two_stages: False,
    screw: False,
}


def ski_slope(m: Rig) -> np.ndarray:
    drift = signal.sosfilt(signal.butter(1, 0.5, "high", fs=FS, output="sos"), np.cumsum(m.rng.standard_normal(len(T))))
    return m.y + drift / drift.std()


def overload(m: Rig) -> np.ndarray:
    age = T - m.rng.uniform(1, 2.5)
    return m.y + 10 * (age > 0) * np.exp(-abs(age) / 0.4)


def cable_spikes(m: Rig) -> np.ndarray:
    spikes = np.bincount(m.rng.integers(0, len(T), 7), m.rng.choice([-1, 1], 7) * m.rng.uniform(3, 10, 7), len(T))
    return m.y + signal.lfilter([1], [1, -0.995], spikes)


def dropouts(m: Rig) -> np.ndarray:
    for start in m.rng.integers(0, len(T), 8):
        m.y[start : start + 2000] = 0
    return m.y


def hum(m: Rig) -> np.ndarray:
    return sum(
        g * np.sin(2 * np.pi * hz * T) for hz, g in ((50, 0.02), (150, 0.006), (250, 0.003))
    ) + 5e-4 * m.rng.standard_normal(len(T))


def sensor_noise(m: Rig) -> np.ndarray:
    return 1 + 0.017 * m.rng.standard_normal(len(T))


def clipped_fault(m: Rig) -> np.ndarray:
    m.damage("outer")
    return np.clip(m.y, -0.3, 0.3)


def spiked_fault(m: Rig) -> np.ndarray:
    m.damage("outer")
    return m.y + np.bincount(m.rng.integers(0, len(T), 20), m.rng.uniform(5, 10, 20), len(T))


def is_flagged(answer: Answer) -> bool:
    """Either not judged, or judged rightly with the flaw left out. The true velocity is 1 mm/s."""
    mended = answer["status"] == "ok" and (answer["levels"]["velocity_rms_mm_s"] or 0) < 1.5
    return bool(answer.get("quality")) and (mended or answer["status"] == "unknown")


def is_no_machine(answer: Answer) -> bool:
    return answer["status"] in ("unknown", "stopped")


def is_outer(answer: Answer) -> bool:
    return answer["verdict"] == "outer" and bool(answer.get("quality"))


SENSORS = {
    ski_slope: is_flagged,
    overload: is_flagged,
    cable_spikes: is_flagged,
    dropouts: is_flagged,
    hum: is_no_machine,
    sensor_noise: is_no_machine,
    clipped_fault: is_outer,
    spiked_fault: is_outer,
}


def diagnose(binary: str, m: Rig, y: np.ndarray, described: bool) -> Answer | None:
    with tempfile.TemporaryDirectory() as folder:
        wavfile.write(Path(folder) / "in.wav", FS, y.astype("f4"))
        (Path(folder) / "machine.toml").write_text(m.description())
        flags = (
            ["--machine-file", "machine.toml", "--at", m.at]
            if described
            else ["--rpm", m.nameplate * m.ratio, "--bearing", m.bearing]
        )
        command = [
            Path(binary).resolve(),
            "diagnose",
            "in.wav",
            "--unit",
            "g",
            *flags,
            "--json",
            "--no-extractions",
            "--threads",
            1,
        ]
        done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True)
        return None if done.returncode else json.loads(done.stdout)


def machine_holds(binary: str, scene: Scene, seed: int, trial: str, faulty: bool) -> tuple[bool, str]:
    m = Rig(seed)
    scene(m)
    part = ("outer", "inner")[seed // 4 % 2]
    if faulty:
        m.damage(part)
    answer = diagnose(binary, m, m.y, trial == "described")
    if not answer:
        return False, "refused"
    said = f"{m.bearing}: {answer['status']}, {answer['verdict']}"
    if not faulty:
        is_belt = {condition["kind"] for condition in answer["conditions"]} == {"belt"}
        return answer["status"] == "ok" or (is_belt or trial == "bare") and answer["status"] != "act", said
    named = [c for c in answer["conditions"] if c["kind"] == answer["verdict"] == part]
    return bool(named) and (trial == "bare" or named[0].get("component") == m.at), said


def sensor_holds(binary: str, spoil: Spoil, judge: Judge, seed: int) -> tuple[bool, str]:
    m = Rig(seed)
    answer = diagnose(binary, m, spoil(m), False)
    return (judge(answer), f"{answer['status']}, {answer['verdict']}") if answer else (False, "refused")


def score(
    binary: str,
    first_seed: int = 0,
    verbose: bool = False,
    scenes: dict[Scene, bool] = SCENES,
    sensors: dict[Spoil, Judge] = SENSORS,
) -> dict[str, list[int]]:
    """Print a line for each scene, and return {trial: [held, tried]}."""
    runs = [
        (
            f"{trial}, {'faulty' if faulty else 'healthy'}",
            scene,
            lambda seed, a=(scene, trial, faulty): machine_holds(binary, a[0], seed, *a[1:]),
        )
        for trial in ("described", "bare")
        for faulty in (False, True)
        for scene, settled in scenes.items()
        if trial == "described" or faulty or settled
    ]
    runs += [
        ("sensors", spoil, lambda seed, a=(spoil, judge): sensor_holds(binary, *a, seed))
        for spoil, judge in sensors.items()
    ]
    totals = {}
    for trial, scene, holds in runs:
        with ThreadPoolExecutor(2) as pool:
            results = list(pool.map(holds, range(first_seed, first_seed + SEEDS)))
        held = sum(result for result, _ in results)
        totals[trial] = [a + b for a, b in zip(totals.get(trial, [0, 0]), (held, SEEDS))]
        print(
            f"{trial:20}{scene.__name__:19}{held} of {SEEDS}  ",
            "; ".join(said for result, said in results if verbose and not result),
        )
    print(", ".join(f"{trial} {held}/{tried}" for trial, (held, tried) in totals.items()))
    return totals


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "-v"]
    if len(words) not in (1, 2):
        sys.exit(__doc__)
    score(words[0], *map(int, words[1:]), verbose="-v" in sys.argv)
