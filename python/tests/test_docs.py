"""The examples run, and the stubs match the module."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import salma

PUBLIC = {"salma": salma} | {name: getattr(salma, name) for name in salma.__all__}
PUBLIC |= {
    f"{name}.{method}": function
    for name, owner in PUBLIC.items()
    if inspect.isclass(owner)
    for method, function in vars(owner).items()
    if inspect.isfunction(function) and not method.startswith("_")
}


@pytest.fixture(scope="module")
def prepared(root, program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(root / "sample_data", folder / "sample_data")
    point = folder / "routes/Pump/DE"
    point.mkdir(parents=True)
    shutil.copy(root / "sample_data/healthy.wav", point / "2025-01-06.wav")
    shutil.copy(root / "sample_data/outer-race.wav", point / "2025-02-03.wav")
    program("plant", "add", folder / "site.plant", folder / "routes", *"--unit g --rpm 1750 --bearing 6205".split())
    return folder


@pytest.mark.parametrize("name", PUBLIC)
def test_each_docstring_has_a_definition_and_then_an_example_that_runs(name, prepared, monkeypatch):
    monkeypatch.chdir(prepared)
    text = inspect.getdoc(PUBLIC[name])
    assert text[0].isupper()
    examples = doctest.DocTestParser().get_doctest(text, {"salma": salma}, name, None, None)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_manuals_first_example_runs(root):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (root / "docs/python.md").read_text("utf-8"), re.DOTALL)[1], names)
    assert names["result"].verdict == "outer" and len(names["impacts"]) > 150


def test_the_stubs_match_the_module(tmp_path):
    package = Path(salma.__file__).parent
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
    command = [sys.executable, "-m", "mypy.stubtest", "salma._native"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
