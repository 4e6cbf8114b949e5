"""Finds faults in rotating machinery, from vibration in a NumPy array or a file.

Each function is the `salma` command of the same name, and its keywords are that command's flags.

>>> import salma
>>> samples = salma.simulate("outer").samples
>>> result = salma.diagnose(samples, fs=12000, unit="g", rpm=1750, bearing="6205")
>>> result.status, result.verdict
('act', 'outer')
"""

from . import _native
from ._call import SalmaWarning
from ._functions import bearings, compare, diagnose, extract, info, phase, read, simulate, spectrum, speed
from ._plant import History, Plant, PlantStatus
from ._result import Result
from ._results import Bearings, Comparison, Diagnosis, Extraction, Info, Phase, Recording, Simulation, Spectrum, Speed

__version__ = _native.VERSION

__all__ = [
    "Bearings",
    "Comparison",
    "Diagnosis",
    "Extraction",
    "History",
    "Info",
    "Phase",
    "Plant",
    "PlantStatus",
    "Recording",
    "Result",
    "SalmaWarning",
    "Simulation",
    "Spectrum",
    "Speed",
    "bearings",
    "compare",
    "diagnose",
    "extract",
    "info",
    "phase",
    "read",
    "simulate",
    "spectrum",
    "speed",
]
