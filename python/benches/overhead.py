"""The time of a call on an array, over the Rust library's time on the same samples.

With the release wheel installed, run `python python/benches/overhead.py` in the repository. The two sides take turns,
so a change in the computer's load affects both. Further arguments go to `cargo bench`.
"""

import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import salma

PUMP = {"unit": "g", "rpm": 1750, "bearing": "6205"}
CALLS = {
    "diagnose": partial(salma.diagnose, **PUMP),
    "verdict": partial(salma.diagnose, no_extractions=True, **PUMP),
    "extract": partial(salma.extract, fault_freq=104.24),
}
RECORDS = [(2, 12_000), (10, 25_600), (60, 25_600)]
"""Seconds, and the sample rate in Hz."""
SECONDS_A_ROW = 10
FEWEST_PAIRS = 7


def python_s(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def rust_s(library: "subprocess.Popen[str]", request: str) -> float:
    print(request, file=library.stdin, flush=True)
    return float(library.stdout.readline())


def main() -> None:
    warnings.simplefilter("ignore", salma.SalmaWarning)
    command = ["cargo", "bench", "--quiet", "--package", "salma-python", "--bench", "library", *sys.argv[1:]]
    library = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with library, tempfile.TemporaryDirectory() as folder:
        print(f"{'simulated record':<20}{'call':<10}{'Rust':>12}{'Python':>12}{'median ratio':>14}{'pairs':>7}")
        for duration_s, rate_hz in RECORDS:
            path = Path(folder, "record.wav")
            samples = salma.simulate("outer", duration=duration_s, fs=rate_hz, out=path).samples
            for name, function in CALLS.items():
                sides = (
                    partial(rust_s, library, f"{name} {path}"),
                    partial(python_s, partial(function, samples, fs=rate_hz)),
                )
                # The first pair fills the caches of both sides.
                pairs = [[side() for side in sides]]
                while len(pairs) <= FEWEST_PAIRS or sum(map(sum, pairs)) < SECONDS_A_ROW:
                    pairs.append([side() for side in sides])
                rust_ms, python_ms = (1000 * statistics.median(times) for times in zip(*pairs[1:]))
                ratio = statistics.median(python / rust for rust, python in pairs[1:])
                record = f"{duration_s} s at {rate_hz / 1000} kHz"
                print(f"{record:<20}{name:<10}{rust_ms:>9.1f} ms{python_ms:>9.1f} ms{ratio:>14.3f}{len(pairs) - 1:>7}")


if __name__ == "__main__":
    main()
