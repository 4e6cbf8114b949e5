"""Python and the command line give the same results on the same samples."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import salma


def comparable(keys):
    """Without the times taken, and with each warning's cause alone, since its remedy is worded for the caller."""
    if isinstance(keys, list):
        return [comparable(item) for item in keys]
    if not isinstance(keys, dict):
        return keys
    return {
        key: [text.partition("; ")[0] for text in value] if key == "warnings" else comparable(value)
        for key, value in keys.items()
        if key not in ("seconds", "solve_seconds")
    }


CASES = [
    ("diagnose", "outer-race.wav", "--unit g --rpm 1750 --bearing 6205", {"unit": "g", "rpm": 1750, "bearing": 6205}),
    ("diagnose", "healthy.wav", "--start 0.5 --no-extractions", {"start": 0.5, "no_extractions": True}),
    (
        "diagnose",
        "inner-race.wav",
        "--rpm 1750 --orders bpfo=3.585,bpfi=5.415 --gears 23:41,17:53 --custom a=50 --custom b=70 --iso-class 2,4,7.1",
        {
            "rpm": np.float64(1750),
            "orders": {"bpfo": 3.585, "bpfi": 5.415},
            "gears": [(23, 41), (17, 53)],
            "custom": {"a": 50, "b": 70},
            "iso_class": (2, 4, 7.1),
        },
    ),
    ("diagnose", "run-up.wav", "--tacho 2 --geometry 9,7.94,39.04", {"tacho": 2, "geometry": (9, 7.94, 39.04)}),
    (
        "extract",
        "two-faults.wav",
        "--fault-freq 89 --fault-freq 144.3 --refine off --lambda 0.5 --window 32",
        {"fault_freq": np.array([89, 144.3]), "refine": False, "lambda_": 0.5, "window": 32.0},
    ),
    (
        "spectrum",
        "inner-race.wav",
        "--unit g --rpm 1750 --band 10:500 --peak --window flat-top",
        {"unit": "g", "rpm": 1750, "band": (10, 500), "peak": True, "window": "flat-top", "density": False},
    ),
    ("speed", "run-up.wav", "--tacho 2", {"tacho": 2}),
    ("phase", "run-up.wav", "--tacho 2 --slow-roll", {"tacho": 2, "slow_roll": True}),
    (
        "compare",
        "outer-race.wav",
        "--fault-freq 104.24 --method bandpass --band 2000:4000",
        {"fault_freq": 104.24, "method": "bandpass", "band": (2000, 4000)},
    ),
]


@pytest.mark.parametrize(("command", "name", "flags", "keywords"), CASES)
def test_an_array_and_a_path_give_the_commands_keys(program, root, command, name, flags, keywords):
    path, function = root / "sample_data" / name, getattr(salma, command)
    expected = comparable(program(command, path, *flags.split(), "--json"))
    assert comparable(function(path, **keywords).to_dict()) == expected
    recording = salma.read(path, all_channels=True)
    assert comparable(function(recording.samples, fs=recording.fs, **keywords).to_dict()) == expected


def test_the_text_is_the_commands(program, root):
    path = root / "sample_data/two-faults.salma"
    assert str(salma.diagnose(path)) + "\n" == program("diagnose", path)


def test_extracted_samples_and_impacts_are_those_of_the_files(program, root, samples, tmp_path):
    out, rest, impacts = tmp_path / "out.npy", tmp_path / "rest.npy", tmp_path / "impacts.csv"
    flags = ["--fault-freq", 104.24, "--rpm", 1750, "--out", out, "--residual", rest, "--impacts", impacts]
    program("extract", root / "sample_data/outer-race.wav", *flags)
    result = salma.extract(samples, fs=12000, fault_freq=104.24, rpm=1750)
    np.testing.assert_array_equal(result.extracted, np.load(out).ravel())
    np.testing.assert_array_equal(result.residual, np.load(rest).ravel())
    written = pd.read_csv(impacts)
    assert len(written) > 150
    pd.testing.assert_frame_equal(pd.DataFrame(result.table("impacts")), written, rtol=0, atol=0.006)


def test_the_spectrums_lines_are_those_of_the_file(program, root, samples, tmp_path):
    program("spectrum", root / "sample_data/outer-race.wav", "--unit", "g", "--numbers", tmp_path / "lines.csv")
    result = salma.spectrum(samples, fs=12000, unit="g")
    written = pd.read_csv(tmp_path / "lines.csv").to_numpy()
    np.testing.assert_allclose(np.column_stack([result.frequency_hz, result.amplitude]), written, rtol=1e-5)


def test_a_reference_may_be_an_array(root, samples, pump):
    faulty, healthy = root / "sample_data/outer-race.wav", root / "sample_data/healthy.wav"
    expected = salma.diagnose(faulty, reference=healthy, **pump)
    assert expected.growth
    for reference in (healthy, salma.read(healthy), salma.read(healthy).samples):
        assert salma.diagnose(samples, reference=reference, **pump).to_dict() == expected.to_dict()


def test_simulate_info_and_bearings(program, tmp_path):
    path = tmp_path / "made.mat"
    truth = program("simulate", "inner", "--seed", 7, "--pulses", 2, "--out", path, "--json")
    made = salma.simulate("inner", seed=7, pulses=2)
    assert made.to_dict() == truth
    np.testing.assert_equal(made.channels, salma.read(path, all_channels=True).channels)
    assert salma.info(path).to_dict() == program("info", path, "--json")
    assert list(salma.bearings("6205")) == program("bearings", "6205", "--json")


@pytest.mark.parametrize(
    "command", ["info", "diagnose", "extract", "spectrum", "speed", "phase", "compare", "simulate"]
)
def test_every_flag_is_a_keyword(program, command):
    flags = set(re.findall(r"^ +--([a-z0-9-]+)", program(command, "--help"), re.MULTILINE)) - {"json"}
    keywords = set(getattr(salma, command).__signature__.parameters) - {"data", "path", "kind", "keywords"}
    assert flags and {keyword.rstrip("_").replace("_", "-") for keyword in keywords} == flags


def test_files_are_written_as_the_flags_write_them(samples, pump, tmp_path):
    salma.diagnose(samples, report=tmp_path / "a.pdf", figure=tmp_path / "a.png", figure_size=(90, 60), **pump)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_packages_command_is_the_program(program):
    def run(*words):
        return subprocess.run([sys.executable, "-m", "salma", *words], capture_output=True, encoding="utf-8")

    assert run("--version").stdout == program("--version") == f"salma {salma.__version__}\n"
    assert run("bearings", "6205").stdout == program("bearings", "6205")
    assert [run("info", "missing.wav").returncode, run("info", "--nonsense").returncode] == [1, 2]
