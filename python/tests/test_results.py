"""Results print, go into DataFrames, show in a notebook and survive pickling."""

import pickle
import shutil
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import salma

CALLS = {
    "read": lambda data: salma.read(data / "run-up.wav", all_channels=True),
    "simulate": lambda data: salma.simulate("inner"),
    "diagnose file": lambda data: salma.diagnose(data / "outer-race.salma"),
    "diagnose array": lambda data: salma.diagnose(salma.read(data / "healthy.wav"), rpm=1750, bearing="6205"),
    "extract": lambda data: salma.extract(data / "two-faults.salma"),
    "spectrum": lambda data: salma.spectrum(data / "inner-race.wav", unit="g", reference=data / "healthy.wav"),
    "speed": lambda data: salma.speed(data / "run-up.wav", tacho=2),
    "phase": lambda data: salma.phase(data / "critical-speed.salma"),
    "compare": lambda data: salma.compare(data / "outer-race.wav", fault_freq=104.24, method="kurtogram"),
    "info": lambda data: salma.info(data / "run-up.wav"),
    "bearings": lambda data: salma.bearings("6205"),
}


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module", params=CALLS)
def result(request, root):
    return CALLS[request.param](root / "sample_data")


def test_a_pickled_result_is_the_same(result):
    copy = pickle.loads(pickle.dumps(result))
    assert (type(copy), copy.to_dict(), str(copy)) == (type(result), result.to_dict(), str(result))
    assert copy._repr_html_() == result._repr_html_()
    for name in result.tables:
        pd.testing.assert_frame_equal(pd.DataFrame(copy.table(name)), pd.DataFrame(result.table(name)))


def test_the_repr_is_one_short_line(result):
    assert repr(result).startswith(f"<salma.{type(result).__name__}: ")
    assert len(repr(result)) < 130 and "\n" not in repr(result)


def test_a_notebook_gets_plots(result):
    assert ("svg" in Page(result).tags) == (not isinstance(result, (salma.Info, salma.Bearings)))


def test_keys_are_attributes(result):
    assert set(result.to_dict()) <= set(dir(result))
    with pytest.raises(AttributeError, match="nonsense"):
        result.nonsense
    with pytest.raises(ValueError, match=result.tables[0]):
        result.table("nonsense")


def test_nested_keys_become_columns(samples, pump):
    result = salma.diagnose(samples, **pump)
    assert pd.DataFrame(result.table()).loc[0, "evidence.found_hz"] == pytest.approx(104.24, rel=0.002)


def test_the_parts_add_up(root):
    result = salma.extract(root / "sample_data/two-faults.salma")
    parts = result.part_signals
    assert min(parts["part_1"].std(), parts["part_2"].std()) > 0
    np.testing.assert_allclose(parts["part_1"] + parts["part_2"], result.extracted, atol=1e-5)
    measured = salma.read(root / "sample_data/two-faults.wav").samples
    np.testing.assert_allclose(result.extracted + result.residual, measured, atol=1e-5)


def test_time_counts_from_the_start_of_the_data(samples):
    result = salma.extract(samples, fs=12000, fault_freq=104.24, start=0.5, duration=1)
    np.testing.assert_allclose(result.time_s, np.arange(6000, 18000) / 12000)


def test_the_diagnosis_of_a_file_keeps_no_samples_and_outlives_it(root, samples, pump, tmp_path):
    path = shutil.copy(root / "sample_data/outer-race.wav", tmp_path)
    result = salma.diagnose(path, **pump)
    assert len(pickle.dumps(result)) < samples.nbytes / 2
    assert result.advice in Page(result).text and "svg" in Page(result).tags
    shutil.copy(root / "sample_data/healthy.wav", path)
    page = Page(result)
    assert result.advice in page.text and "the file has changed" in page.text and "svg" not in page.tags


def test_changing_the_array_afterwards_changes_no_plot(samples, pump):
    own = samples.copy()
    result = salma.diagnose(own, **pump)
    own[:] = 0
    assert result._repr_html_() == salma.diagnose(samples, **pump)._repr_html_()


@pytest.mark.parametrize("function", [salma.read, salma.info, salma.diagnose, salma.spectrum])
def test_a_name_stays_text(samples, function):
    name = "<script>a&b</script>"
    page = Page(function({name: samples}, fs=12000))
    assert name in page.text and "script" not in page.tags
