"""The result of each function."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arrays import Column, Samples
from ._result import Columns, Result, Row

Axis = NDArray[np.float64]


def _axis(count: int, step: float, start: float = 0.0) -> Axis:
    return start + step * np.arange(count, dtype=np.float64)


def _of_each_channel(channels: list[Row], key: str) -> list[Row]:
    """The rows that each channel has under `key`, with its name."""
    return [{"channel": channel["channel"], **row} for channel in channels for row in channel[key]]


def _side_by_side(arrays: Sequence[Samples], names: Sequence[str]) -> Samples:
    """One channel as it is, and several as values × channels."""
    if len({len(array) for array in arrays}) > 1:
        raise ValueError(f"{', '.join(names)} differ in length, so they make no array; choose one with channel=")
    return arrays[0] if len(arrays) == 1 else np.column_stack(arrays)


class Recording(Result):
    """Samples with their rate and unit. Every function takes one in place of an array, with no need for `fs=`.

    >>> recording = salma.read("sample_data/run-up.wav", all_channels=True)
    >>> recording.fs, list(recording.channels), recording.samples.shape
    (12000.0, ['ch1', 'ch2'], (48000, 2))
    """

    tables = ("samples",)

    @property
    def channels(self) -> dict[str, Samples]:
        """Each channel's samples, by its name."""
        return dict(self._arrays)

    @property
    def samples(self) -> Samples:
        """One channel's samples, or samples × channels."""
        return _side_by_side(list(self._arrays.values()), list(self._arrays))

    @property
    def fs(self) -> float:
        """The sample rate in Hz."""
        return float(self._facts["rate_hz"])

    @property
    def units(self) -> dict[str, str | None]:
        """Each channel's unit, where it is known."""
        return dict(zip(self._arrays, self._facts["units"]))

    @property
    def unit(self) -> str | None:
        """The first channel's unit."""
        return next(iter(self.units.values()))

    @property
    def time_s(self) -> Axis:
        """The time of each sample, from the start of the file."""
        return _axis(len(self), 1 / self.fs, self._facts["start_s"])

    def __len__(self) -> int:
        return len(next(iter(self._arrays.values())))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.samples, dtype) if copy else np.asarray(self.samples, dtype)

    def _columns(self) -> list[Column]:
        return [Column(name, values, self.fs, self.units[name]) for name, values in self._arrays.items()]

    def _stated_rpm(self) -> float | None:
        rpm: float | None = self._keys["speed_rpm"]
        return rpm

    def _table(self, name: str) -> Columns:
        return {"time_s": self.time_s, **self._arrays}

    def _summary(self) -> str:
        return f"{', '.join(self._arrays)}; {len(self)} samples at {self.fs:g} Hz"


class Simulation(Recording):
    """A simulated recording. The truth is in `clean`, `fault_hz`, `speed_rpm` and `bearing`.

    >>> made = salma.simulate("outer", pulses=1)
    >>> list(made.channels), round(made.fault_hz)
    (['noisy', 'clean', 'tacho'], 104)
    """

    @property
    def samples(self) -> Samples:
        """The noisy signal. For the kind "critical-speed", samples × channels."""
        return self._arrays["noisy"] if "noisy" in self._arrays else super().samples

    @property
    def clean(self) -> Samples:
        """The impacts without the noise."""
        return self._arrays["clean"] if "clean" in self._arrays else self.__getattr__("clean")

    def _columns(self) -> list[Column]:
        return [column for column in super()._columns() if column.name != "clean"]

    def _stated_rpm(self) -> None:
        # The true speed is the caller's to give or withhold.
        return None


class Info(Result):
    """What a file holds: its `format`, `channels` and `default_channel`.

    >>> salma.info("sample_data/run-up.wav").table()["name"]
    ['ch1', 'ch2']
    """

    tables = ("channels",)

    def _summary(self) -> str:
        return f"{self.format}, {len(self.channels)} channel(s)"


class Diagnosis(Result):
    """What a recording says of its machine: `status`, `severity`, `advice`, `verdict`, `conditions` and the evidence.

    The diagnosis of a file keeps no samples. A notebook reads the file again for the plots.

    >>> result = salma.diagnose("sample_data/outer-race.wav", rpm=1750, bearing="6205")
    >>> result.status, result.conditions[0]["kind"]
    ('act', 'outer')
    """

    tables = ("conditions", "findings", "lines", "candidates", "quality", "growth")

    @property
    def file(self) -> str | None:
        """The recording's whole path. `None` for an array."""
        file: str | None = self._facts["file"]
        return file

    def _summary(self) -> str:
        return str(self._facts["headline"])

    def _repr_html_(self) -> str:
        if self._page is None and self._stored is not None:
            return _native.draw_stored(self._stored)
        return super()._repr_html_()


class Extraction(Result):
    """The periodic impacts in a signal, with the `settings` that were used and the `kept_energy`.

    >>> result = salma.extract("sample_data/outer-race.wav", fault_freq=104.24)
    >>> result.extracted.shape, list(result.table("signals"))
    ((24000,), ['time_s', 'extracted', 'residual', 'part_1', 'stray'])
    """

    tables = ("impacts", "signals", "parts", "frequency_profile")

    @property
    def extracted(self) -> Samples:
        """The impacts of all faults, in the signal's unit."""
        return self._arrays["extracted"]

    @property
    def residual(self) -> Samples:
        """The signal less `extracted`."""
        return self._arrays["residual"]

    @property
    def part_signals(self) -> dict[str, Samples]:
        """Each fault's impacts as "part_1", "part_2" and so on, and those that fit no period as "stray"."""
        others = {name: values for name, values in self._arrays.items() if name.startswith(("part_", "stray"))}
        return {"part_1": self.extracted, **others}

    @property
    def fs(self) -> float:
        """The sample rate in Hz."""
        return float(self.sample_rate_hz)

    @property
    def time_s(self) -> Axis:
        """The time of each sample."""
        return _axis(len(self.extracted), 1 / self.fs, self._facts["start_s"])

    def _table(self, name: str) -> Sequence[Row] | Columns:
        if name == "impacts":
            return self._made_rows()
        if name == "signals":
            return {"time_s": self.time_s, "extracted": self.extracted, "residual": self.residual, **self.part_signals}
        if name == "frequency_profile":
            profile = self._arrays[name]
            return {"frequency_hz": _axis(len(profile), self._facts["resolution_hz"]), "amplitude": profile}
        return super()._table(name)

    def _summary(self) -> str:
        rates = " and ".join(f"{part['fault_hz']:.5g} Hz" for part in self.parts)
        return f"{rates}, {100 * self.kept_energy:.1f} % of the energy kept"


class Spectrum(Result):
    """The averaged spectrum of each channel. With several channels, an array has a column for each.

    >>> result = salma.spectrum("sample_data/healthy.wav", unit="g", rpm=1750, lines=400)
    >>> result.unit, result.frequency_hz.shape, result.amplitude.shape
    ('mm/s', (401,), (401,))
    """

    tables = ("peaks", "lines")

    def _stacked(self, kind: str) -> Samples:
        names = [channel["channel"] for channel in self.channels]
        return _side_by_side([self._arrays[f"{kind} {index}"] for index in range(len(names))], names)

    @property
    def frequency_hz(self) -> Axis:
        """The frequency of each line."""
        steps_hz = {channel["resolution_hz"] for channel in self.channels}
        if len(steps_hz) > 1:
            raise ValueError("the channels differ in resolution; take table('lines'), or choose one with channel=")
        return _axis(len(self._arrays["amplitude 0"]), steps_hz.pop())

    @property
    def amplitude(self) -> Samples:
        """The height of each line, as `measure` says. With `density=True`, the power spectral density."""
        return self._stacked("amplitude")

    @property
    def unit(self) -> str | None:
        """The unit of the first channel's lines."""
        unit: str | None = self._facts["channels"][0]["unit"]
        return unit

    @property
    def waveform(self) -> Samples:
        """The samples as the same quantity, such as velocity."""
        return self._stacked("waveform")

    @property
    def peaks(self) -> list[Row]:
        """Each channel's highest peaks, with the names that would fit."""
        return _of_each_channel(self.channels, "peaks")

    def _table(self, name: str) -> Sequence[Row] | Columns:
        if name != "lines":
            return super()._table(name)
        spectra = []
        for index, (channel, facts) in enumerate(zip(self.channels, self._facts["channels"])):
            spectra.append((channel["channel"], channel["resolution_hz"], self._arrays[f"amplitude {index}"]))
            if (reference := self._arrays.get(f"reference {index}")) is not None:
                spectra.append((f"{channel['channel']}, reference", facts["reference_resolution_hz"], reference))
        return {
            "channel": [channel for channel, _, lines in spectra for _ in lines],
            "frequency_hz": np.concatenate([_axis(len(lines), step_hz) for _, step_hz, lines in spectra]),
            "amplitude": np.concatenate([lines for _, _, lines in spectra]),
        }


class Speed(Result):
    """The shaft's speed through a recording. `speed` sums it up.

    >>> result = salma.speed("sample_data/run-up.wav", tacho=2)
    >>> bool(result.rpm[-1] > result.rpm[0])
    True
    """

    tables = ("profile",)

    @property
    def time_s(self) -> Axis:
        """Evenly spaced times."""
        return np.array(self._facts["time_s"], np.float64)

    @property
    def rpm(self) -> Axis:
        """The speed at those times."""
        return np.array(self._facts["rpm"], np.float64)

    @property
    def confidence(self) -> Axis:
        """How sure the speed is at those times, from 0 to 1."""
        return np.array(self._facts["confidence"], np.float64)

    def _table(self, name: str) -> Columns:
        return {"time_s": self.time_s, "rpm": self.rpm, "confidence": self.confidence}

    def _summary(self) -> str:
        return f"{self.rpm.min():.0f} to {self.rpm.max():.0f} rpm"


class Phase(Result):
    """The amplitude and phase of the shaft's orders on each of the `channels`, and their `orbit`.

    >>> result = salma.phase("sample_data/critical-speed.mat", unit="µm", tacho="tacho", all_channels=True)
    >>> round(result.resonances[0]["rpm"], -2)
    1700.0
    """

    tables = ("orders", "resonances", "bode")

    @property
    def orders(self) -> list[Row]:
        """Each channel's orders, with `amplitude` and `phase_deg`."""
        return _of_each_channel(self.channels, "orders")

    @property
    def resonances(self) -> list[Row]:
        """Those that a run-up or a coast-down passes."""
        return _of_each_channel(self.channels, "resonances")

    @property
    def bode(self) -> list[Row]:
        """The chosen order against the speed. Empty at a steady speed."""
        return _of_each_channel(self.channels, "bode")

    def _summary(self) -> str:
        return f"{len(self.channels)} channel(s) at {self.rpm:.0f} rpm, {len(self.resonances)} resonance(s)"


class Comparison(Result):
    """What SALMA and the established `methods` find in one signal.

    >>> result = salma.compare("sample_data/outer-race.wav", fault_freq=104.24, method="bandpass")
    >>> result.table()["name"], list(result.estimates)
    (['salma', 'bandpass'], ['salma', 'bandpass'])
    """

    tables = ("methods",)

    @property
    def estimates(self) -> dict[str, Samples]:
        """The impacts as each method estimates them, for the methods that make an estimate."""
        return dict(self._arrays)

    def _summary(self) -> str:
        return ", ".join(method["name"] for method in self.methods)


class Bearings(Result):
    """Entries of the catalogue, as a sequence of dicts. `orders` has the fault frequencies over the shaft's speed.

    >>> found = salma.bearings("6205")
    >>> sorted(found[0]["orders"])
    ['bpfi', 'bpfo', 'bsf', 'ftf']
    """

    tables = ("bearings",)

    def to_dict(self) -> dict[str, Any]:
        """The list that `salma bearings --json` prints, under the key "bearings".

        >>> list(salma.bearings("6205").to_dict())
        ['bearings']
        """
        return {"bearings": json.loads(self._json)}

    @cached_property
    def _entries(self) -> list[Row]:
        return list(self.bearings)

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, index: int) -> Row:
        return self._entries[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._entries)

    def _summary(self) -> str:
        return f"{len(self)} found"
