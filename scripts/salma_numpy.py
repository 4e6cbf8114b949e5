#!/usr/bin/env python3
"""SALMA as published, line by line, in NumPy: the correctness oracle and the speed baseline.

    salma_numpy.py vectors   rewrite tests/fixtures/example1.csv
    salma_numpy.py time      print seconds per iteration on the standard workload

Needs numpy and scipy. Coefficient arrays are frames x bins, two-sided.
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy import fft

PSI = {
    "abs": lambda t, a: t,
    "log": lambda t, a: t * (1 + a * t),
    "rat": lambda t, a: t * (1 + a * t / 2) ** 2,
    "atan": lambda t, a: t * (1 + a * t + (a * t) ** 2),
}


def rms(x: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(x))))


def window(R: int) -> np.ndarray:
    return np.sin(np.pi * (np.arange(R) + 0.5) / R)


def stft(x: np.ndarray, R: int, L: int) -> np.ndarray:
    hop = R // 2
    frames = -(-len(x) // hop) + 1
    padded = np.zeros((frames + 1) * hop)
    padded[hop : hop + len(x)] = x
    cut = np.lib.stride_tricks.sliding_window_view(padded, R)[::hop]
    return fft.fft(cut * window(R), L, axis=1, norm="ortho")


def istft(c: np.ndarray, R: int, N: int) -> np.ndarray:
    hop = R // 2
    cut = fft.ifft(c, axis=1, norm="ortho")[:, :R].real * window(R)
    padded = np.zeros((len(c) + 1, hop))
    padded[:-1] += cut[:, :hop]
    padded[1:] += cut[:, hop:]
    return padded.ravel()[hop : hop + N]


def mask_frames(period_frames: float, M: int, N1: int) -> list[int]:
    """Frame offsets of the ones in b2, with the period rounded once, as published."""
    period = int(period_frames + 0.5)
    return [m * period + j for m in range(M) for j in range(N1)]


def weights(u: np.ndarray, offsets: list[int], K1: int, penalty: str, a: float, eps: float) -> np.ndarray:
    """The matrix r. Groups wrap around in frequency and hang over both ends in time."""
    frames, span = len(u), offsets[-1]
    power = u.real**2 + u.imag**2
    power = sum(np.roll(power, -k, axis=1) for k in range(K1))
    groups = np.zeros((frames + span, u.shape[1]))
    for t in offsets:
        groups[span - t : span - t + frames] += power
    w = 1 / PSI[penalty](np.sqrt(groups + eps), a)
    r = sum(w[span - t : span - t + frames] for t in offsets)
    return sum(np.roll(r, k, axis=1) for k in range(K1))


def salma(
    y: np.ndarray,
    fs: float,
    fault_hz: float,
    lam: float,
    R: int,
    L: int,
    M: int = 4,
    K1: int = 2,
    N1: int = 2,
    penalty: str = "abs",
    mu: float = 1.0,
    iterations: int = 100,
) -> np.ndarray:
    """A convex stage, then for other penalties five stages that raise a to 1/(lam K)."""
    offsets = mask_frames(2 * fs / (fault_hz * R), M, N1)
    a_max = 1 / (lam * K1 * len(offsets))
    eps = 1e-8 * rms(y) ** 2
    c = stft(y, R, L)
    u, d = c.copy(), np.zeros_like(c)
    for a in [0.0] if penalty == "abs" else np.linspace(0, a_max, 6):
        for _ in range(iterations):
            u = (c + d) / (1 + lam / mu * weights(u, offsets, K1, penalty, a, eps))
            v = u - d
            c = v + stft(y - istft(v, R, len(y)), R, L) / (mu + 1)
            d = d - (u - c)
    return istft(c, R, len(y))


def example1(seed: int, N: int = 4000) -> tuple[np.ndarray, np.ndarray]:
    """Clean and noisy signal: 4 ms bursts at 1 and 2 kHz every 10 ms, 16 kHz, sigma 150."""
    rng = np.random.default_rng(seed)
    n = np.arange(64)
    clean = np.zeros(N + 64)
    for start in range(40, N, 160):
        size = rng.uniform(150, 350)
        tones = sum(np.sin(2 * np.pi * (f * n / 16000 + rng.uniform())) for f in (1000, 2000))
        clean[start : start + 64] += size * window(64) ** 2 * tones
    return clean[:N], clean[:N] + 150 * rng.standard_normal(N)


def seconds_per_iteration(iterations: int = 10) -> float:
    y = np.random.default_rng(0).standard_normal(120_000)
    start = time.perf_counter()
    salma(y, 12000, 156, 0.06, R=16, L=128, iterations=iterations)
    return (time.perf_counter() - start) / iterations


def write_vectors() -> None:
    clean, noisy = example1(seed=1)
    noisy = noisy.round(4)
    columns = {"time_s": np.arange(len(clean)) / 16000, "noisy": noisy, "clean": clean}
    for penalty in PSI:
        columns[penalty] = salma(noisy, 16000, 100, 18, R=32, L=256, penalty=penalty)
        print(f"{penalty}: RMSE {rms(columns[penalty] - clean):.1f}")
    table = np.column_stack(list(columns.values()))
    np.savetxt(
        Path(__file__).resolve().parents[1] / "tests/fixtures/example1.csv",
        table,
        "%.9g",
        ",",
        header=",".join(columns),
        comments="",
    )


if __name__ == "__main__":
    if sys.argv[1:] == ["vectors"]:
        write_vectors()
    elif sys.argv[1:] == ["time"]:
        print(seconds_per_iteration())
    else:
        sys.exit(__doc__)
