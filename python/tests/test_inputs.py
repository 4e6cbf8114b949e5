"""Every kind of real array is taken, and bad input raises an exception with the remedy as keywords."""

import warnings

import numpy as np
import pandas as pd
import pytest

import salma


def in_record(values):
    """A field of a packed record, whose values are not aligned."""
    records = np.zeros(len(values), [("flag", "u1"), ("value", "f4")])
    records["value"] = values
    return records["value"]


FORMS = {
    "float64": lambda x: x.astype(np.float64),
    "long double": lambda x: x.astype(np.longdouble),
    "big-endian": lambda x: x.astype(">f4"),
    "strided": lambda x: np.repeat(x, 3)[::3],
    "backwards": lambda x: x[::-1].copy()[::-1],
    "unaligned": in_record,
    "list": lambda x: x.tolist(),
    "objects": lambda x: x.astype(object),
    "column": lambda x: x[:, None],
    "row": lambda x: x[None, :],
    "masked": np.ma.masked_invalid,
    "Series": lambda x: pd.Series(x, index=np.arange(len(x)) + 5),
    "nullable": lambda x: pd.Series(x, dtype="Float64"),
    "DataFrame": pd.DataFrame,
}


@pytest.fixture(scope="module")
def expected(samples, pump):
    return salma.diagnose(samples, **pump).to_dict()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_result(samples, pump, expected, form):
    assert salma.diagnose(FORMS[form](samples), **pump).to_dict() == expected


@pytest.mark.parametrize("dtype", [np.int16, np.int64, np.uint16])
def test_integers_are_taken_as_their_values(samples, pump, dtype):
    counts = np.round(1000 * (samples - samples.min())).astype(dtype)
    assert salma.diagnose(counts, **pump).to_dict() == salma.diagnose(counts.astype(float), **pump).to_dict()


@pytest.mark.parametrize("order", "CF")
def test_samples_by_channels(samples, pump, order):
    both = np.array(np.column_stack([salma.simulate("healthy").samples, samples]), order=order)
    result = salma.diagnose(both, all_channels=True, **pump)
    assert [(it["channel"], it["status"]) for it in result.channels] == [("ch1", "ok"), ("ch2", "act")]
    assert salma.diagnose(both, channel=2, **pump).status == "act"


def test_a_frame_gives_names_and_units_and_its_time_is_no_signal(samples):
    frame = pd.DataFrame({"t": np.arange(len(samples)) / 12000, "DE (g)": samples})
    result = salma.diagnose(frame, fs=12000, all_channels=True, no_extractions=True)
    assert [(it["channel"], it["levels"]["unit"]) for it in result.channels] == [("DE (g)", "g")]


def test_a_tachometer_may_be_an_array(root):
    path = root / "sample_data/run-up.wav"
    vibration, pulses = salma.read(path, all_channels=True).samples.T
    np.testing.assert_array_equal(salma.speed(vibration, fs=12000, tacho=pulses).rpm, salma.speed(path, tacho=2).rpm)
    with pytest.raises(TypeError, match="salma.read"):
        salma.speed(path, tacho=pulses)


def test_the_truth_may_be_an_array_and_is_not_taken_for_a_tachometer():
    made = salma.simulate("outer")
    result = salma.compare(made, fault_freq=made.fault_hz, truth=made.clean, method="wavelet")
    assert result.measured_rmse == pytest.approx((made.samples - made.clean).std(), rel=0.01)
    assert not any("truth" in warning for warning in result.warnings)


def test_a_recording_keeps_the_speed_that_its_file_states(samples, tmp_path):
    np.savez(tmp_path / "a.npz", vibration=samples, fs=12000, rpm=1750)
    result = salma.diagnose(salma.read(tmp_path / "a.npz"), bearing="6205", no_extractions=True)
    assert result.verdict == "outer"


@pytest.mark.parametrize("spoil", [lambda x: np.where(np.arange(len(x)) == 6000, np.nan, x), "mask"])
def test_a_missing_value_is_named_and_its_remedy_works(samples, pump, spoil):
    data = np.ma.masked_array(samples, np.arange(len(samples)) == 6000) if spoil == "mask" else spoil(samples)
    with pytest.raises(ValueError, match=r"sample 6001 .* start=0\.5\d*, duration=1\.49\d*, .* fill_gaps=True"):
        salma.diagnose(data, **pump)
    with pytest.warns(salma.SalmaWarning) as caught:
        assert salma.diagnose(data, fill_gaps=True, **pump).verdict == "outer"
    assert any("filled in" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        ([], ValueError, "no samples"),
        ({}, ValueError, "no channels"),
        (np.zeros((3, 5000)), ValueError, r"transpose it with \.T"),
        (np.zeros((9, 3, 3)), ValueError, "3 dimensions"),
        ([[1, 2], [3]], ValueError, "differ in length"),
        (np.full(5000, np.nan), ValueError, "NaN"),
        (np.full(5000, 1e300), ValueError, "too large"),
        (np.ones(5000, complex), TypeError, "real part"),
        (["1", "2"], TypeError, "real numbers"),
        (pd.Series(["1", "2"]), TypeError, "real numbers"),
        (pd.DataFrame({"when": pd.date_range("2025", periods=9)}), TypeError, "'when'"),
        (None, TypeError, "NoneType"),
        (3.5, TypeError, "float"),
        ("missing.wav", FileNotFoundError, "missing.wav.*check the name"),
        (".", OSError, "not a folder"),
    ],
)
def test_bad_data(data, error, words):
    with pytest.raises(error, match=words):
        salma.diagnose(data, fs=12000)


@pytest.mark.parametrize(
    ("function", "keywords", "error", "words"),
    [
        (salma.diagnose, {"fs": None}, ValueError, "no sample rate; give it in Hz with fs="),
        (salma.diagnose, {"fs": -1}, ValueError, "positive rate"),
        (salma.diagnose, {"fs": float("nan")}, ValueError, "positive rate"),
        (salma.diagnose, {"rpm": "fast"}, ValueError, "'fast' for rpm="),
        (salma.diagnose, {"rpm": [1, 2]}, TypeError, "rpm= cannot be of type list"),
        (salma.diagnose, {"rpm": True}, TypeError, "rpm= cannot be of type bool"),
        (salma.diagnose, {"rpm": 1, "speed_hz": 1}, ValueError, "rpm= cannot be used with speed_hz="),
        (salma.diagnose, {"baering": "6205"}, TypeError, "did you mean bearing="),
        (salma.diagnose, {"json": True}, TypeError, "no keyword 'json'"),
        (salma.diagnose, {"bearing": "--help"}, ValueError, "help"),
        (salma.diagnose, {"all_channels": "yes"}, TypeError, "True or False"),
        (salma.diagnose, {"at": "fan.DE"}, ValueError, "^at= names .* with machine_file=$"),
        (salma.diagnose, {"channel": 0}, ValueError, r"choose one of ch1 \(1\)"),
        (salma.diagnose, {"dpi": 90}, ValueError, "figure="),
        (salma.diagnose, {"threads": 0}, ValueError, "threads="),
        (salma.diagnose, {"recording": "a.wav"}, ValueError, "^recording= relinks"),
        (salma.diagnose, {"shape": "rows"}, ValueError, 'leave out shape="rows"'),
        (salma.diagnose, {"report": "no/such/folder.pdf"}, FileNotFoundError, "cannot write"),
        (salma.extract, {}, ValueError, "fault_freq= or fault_order=;"),
        (salma.extract, {"fault_freq": 99, "save_project": "a.salma"}, ValueError, "leave out save_project="),
        (salma.spectrum, {"window": "square"}, ValueError, "window=.*hann"),
    ],
)
def test_bad_keywords(samples, function, keywords, error, words):
    with pytest.raises(error, match=words):
        function(samples, **{"fs": 12000, **keywords})


def test_a_simulated_folder_needs_its_name():
    with pytest.raises(ValueError, match="name it with out="):
        salma.simulate("plant")


@pytest.mark.parametrize("name", ["diagnose", "extract", "spectrum", "speed", "phase", "compare"])
@pytest.mark.parametrize("data", [[1.0], [1, 2, 3], np.zeros(3000), np.tile([3e38, -3e38], 1500)], ids=range(4))
def test_degenerate_samples_give_a_result_that_shows_or_a_value_error(name, data):
    keywords = {"fault_freq": 100} if name in ("extract", "compare") else {"rpm": 1750}
    try:
        result = getattr(salma, name)(data, fs=12000, **keywords)
    except ValueError as error:
        assert "--" not in str(error) and str(error)
    else:
        assert repr(result) and result._repr_html_()


def test_an_input_is_never_overwritten(samples, tmp_path):
    np.save(tmp_path / "a.npy", samples)
    with pytest.raises(ValueError, match="never overwritten"):
        salma.extract(tmp_path / "a.npy", fs=12000, fault_freq=104, out=tmp_path / "a.npy")
    np.testing.assert_array_equal(np.load(tmp_path / "a.npy"), samples)


def test_a_warning_points_at_the_callers_line_and_nothing_is_printed(samples, capfd):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = salma.spectrum(samples, fs=12000)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert any("unit=" in text for text in result.warnings)
    assert {(warning.category, warning.filename) for warning in caught} == {(salma.SalmaWarning, __file__)}
    assert capfd.readouterr() == ("", "")
