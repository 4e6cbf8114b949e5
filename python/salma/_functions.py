"""The functions, each named as its command. `with_flags` lists the keywords under each docstring."""

from ._call import Data, Path, call, call_on
from ._keywords import Keyword, with_flags
from ._result import Result
from ._results import Bearings, Comparison, Diagnosis, Extraction, Info, Phase, Recording, Simulation, Spectrum, Speed


@with_flags
def read(path: Path, **keywords: Keyword) -> Recording:
    """Reads one channel of a recording in any format that the program opens, or all with `all_channels=True`.

    >>> recording = salma.read("sample_data/outer-race.wav", start=0.5, duration=1)
    >>> recording.samples.shape, recording.fs
    ((12000,), 12000.0)
    """
    return Recording(call_on("read", path, keywords))


@with_flags
def info(path: Path, **keywords: Keyword) -> Info:
    """Lists the channels of a recording.

    >>> salma.info("sample_data/outer-race.wav").channels[0]["samples"]
    24000
    """
    return Info(call_on("info", path, keywords))


@with_flags
def diagnose(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Diagnosis:
    """Says which part of a machine is failing, how urgent that is, and why.

    `data` is a path, a `Recording`, or samples with their rate `fs` in Hz: any real array, a list, a Series, samples ×
    channels, a DataFrame or a dict of channels. Beside an array, `tacho`, `speed_channel` and `reference` may be arrays.

    >>> samples = salma.simulate("inner").samples
    >>> result = salma.diagnose(samples, fs=12000, unit="g", rpm=1750, bearing="6205")
    >>> result.verdict, result.findings[0]["label"]
    ('inner', 'BPFI')
    """
    return Diagnosis(call_on("diagnose", data, {"fs": fs, **keywords}))


@with_flags
def extract(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Extraction:
    """Extracts the impacts that repeat at `fault_freq` Hz, or `fault_order` times a turn, from the noise.

    `data` is as for `diagnose`. An extraction is not a diagnosis: it can print the period that it is given on noise.

    >>> made = salma.simulate("outer")
    >>> result = salma.extract(made.samples, fs=made.fs, fault_freq=made.fault_hz)
    >>> bool((result.extracted - made.clean).std() < (made.samples - made.clean).std() / 2)
    True
    """
    return Extraction(call_on("extract", data, {"fs": fs, **keywords}))


@with_flags
def spectrum(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Spectrum:
    """Takes the averaged amplitude spectrum as velocity, acceleration or displacement, and names its peaks.

    `data` is as for `diagnose`. Amplitudes are RMS unless `peak` or `peak_to_peak` is set.

    >>> import numpy as np
    >>> tone = 3 * np.sin(2 * np.pi * 50 * np.arange(20000) / 5000)
    >>> highest = salma.spectrum(tone, fs=5000, unit="mm/s", peak=True).peaks[0]
    >>> round(highest["hz"], 1), round(highest["amplitude"], 2)
    (50.0, 3.0)
    """
    return Spectrum(call_on("spectrum", data, {"fs": fs, **keywords}))


@with_flags
def speed(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Speed:
    """Follows a changing speed, by a tachometer or in the vibration itself.

    `data` is as for `diagnose`.

    >>> made = salma.simulate("outer", rpm_range=(900, 2100), pulses=1, duration=4)
    >>> result = salma.speed(made.samples, fs=made.fs, tacho=made.channels["tacho"])
    >>> round(float(result.rpm.mean()), -2)
    1500.0
    """
    return Speed(call_on("speed", data, {"fs": fs, **keywords}))


@with_flags
def phase(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Phase:
    """Reads the amplitude and phase of each order of the shaft, the resonances of a run-up, and an orbit.

    `data` is as for `diagnose`. A phase is the lag in degrees from a pulse's leading edge to the next positive peak.

    >>> result = salma.phase(salma.simulate("critical-speed"), tacho="tacho", all_channels=True)
    >>> [round(resonance["rpm"], -2) for resonance in result.resonances]
    [1700.0, 1900.0]
    """
    return Phase(call_on("phase", data, {"fs": fs, **keywords}))


@with_flags
def compare(data: Data, *, fs: float | None = None, **keywords: Keyword) -> Comparison:
    """Compares the extraction with band-pass filtering, wavelet thresholding, MCKD, the kurtogram and cyclic spectra.

    `data` is as for `diagnose`. With the true impacts as `truth`, a channel or an array, each estimate gets its RMSE.

    >>> made = salma.simulate("example1")
    >>> result = salma.compare(made, fault_freq=100, truth=made.clean, method="wavelet")
    >>> result.methods[0]["rmse"] < result.measured_rmse
    True
    """
    return Comparison(call_on("compare", data, {"fs": fs, **keywords}))


@with_flags
def simulate(kind: str, **keywords: Keyword) -> Simulation:
    """Simulates a recording whose truth is known, such as "outer", "inner", "gear-tooth" or "healthy".

    The kinds "plant" and "run-to-failure" are folders, and need `out`. The result of "plant" has no samples.

    >>> made = salma.simulate("inner", seed=7, duration=1)
    >>> made.samples.shape, made.speed_rpm
    ((12000,), 1750.0)
    """
    if not isinstance(kind, str):
        raise TypeError(f"the kind cannot be of type {type(kind).__name__}; give a text such as 'outer'")
    reply = call("simulate", [kind], keywords)
    return Simulation(reply) if reply.arrays else Result(reply)  # type: ignore[return-value]


@with_flags
def bearings(text: str | int = "", **keywords: Keyword) -> Bearings:
    """Searches the catalogue for a designation, or for words of a name or a type. With no text, lists all of it.

    >>> chosen = next(entry for entry in salma.bearings("6205-2Z/C3") if entry["chosen"])
    >>> round(chosen["orders"]["bpfo"], 1)
    3.6
    """
    return Bearings(call("bearings", str(text).split(), keywords))
