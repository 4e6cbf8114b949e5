"""The tests run against the installed package. SALMA_PROGRAM names the program that they compare it with."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import salma

ROOT = Path(__file__).parents[2]
PROGRAM = [os.environ["SALMA_PROGRAM"]] if "SALMA_PROGRAM" in os.environ else [sys.executable, "-m", "salma"]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def program():
    """Runs the program, and gives what it prints."""

    def run(*words):
        done = subprocess.run([*PROGRAM, *map(str, words)], capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout) if "--json" in words else done.stdout

    return run


@pytest.fixture(scope="session")
def samples():
    """Two simulated seconds at 12 kHz of a 6205 at 1750 rpm, with an outer-race fault."""
    values = salma.read(ROOT / "sample_data/outer-race.wav").samples
    values.flags.writeable = False
    return values


@pytest.fixture(scope="session")
def pump():
    return {"fs": 12000, "unit": "g", "rpm": 1750, "bearing": "6205", "no_extractions": True}


@pytest.fixture(scope="session")
def script():
    """Runs Python code in a process of its own, and gives what it prints. The limit only ends a hang."""

    def run(code):
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8", timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
