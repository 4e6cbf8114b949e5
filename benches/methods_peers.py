"""The Python side of methods.rs. Each peer returns what the cross-check of its name computes.

Arguments: a file of float32 samples, their rate, and the number of repeats.
"""
import json
import sys
import timeit

import numpy as np
import pywt
from pysdkit.utils._kurtogram import fast_kurtogram
from scipy import fft, signal

samples, rate, repeats = np.fromfile(sys.argv[1], "<f4"), float(sys.argv[2]), int(sys.argv[3])
samples -= samples.mean()


def spectrum(values):
    """Hann-windowed and padded fourfold, in single precision."""
    windowed = ((values - values.mean()) * signal.windows.hann(len(values), sym=False)).astype(np.float32)
    return abs(fft.rfft(windowed, 1 << (4 * len(values) - 1).bit_length()))


def envelope_spectrum(values):
    return spectrum(abs(signal.hilbert(values.astype(np.float32))))


def butterworth(low, high):
    return signal.sosfiltfilt(signal.butter(3, [low, high], "bandpass", fs=rate, output="sos"), samples)


def bandpass():
    return spectrum(samples), envelope_spectrum(butterworth(2000, 2600) + butterworth(3000, 3800))


def wavelet():
    subbands = pywt.swt(samples, "db3", 5, trim_approx=True)
    sigma = np.median(abs(subbands[-1] - np.median(subbands[-1]))) / 0.6745
    return envelope_spectrum(pywt.iswt([pywt.threshold(band, 3 * sigma, "hard") for band in subbands], "db3"))


def kurtogram():
    best = fast_kurtogram(samples, 7, rate)[1]
    return envelope_spectrum(butterworth(*np.clip(best["fc"] + best["bw"] * np.array([-0.5, 0.5]), 1, rate / 2 - 1)))


peers = [bandpass, wavelet, kurtogram]
print(json.dumps({peer.__name__: min(timeit.repeat(peer, number=1, repeat=repeats)) for peer in peers}))
