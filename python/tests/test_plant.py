"""A plant is read and filled from Python, also from a Dask cluster that loses a worker."""

import datetime
import os
import pickle
import runpy
import signal

import pandas as pd
import pytest

import salma

FLAGS = "--unit g --rpm 1750 --bearing 6205".split()
KEYWORDS = {"unit": "g", "rpm": 1750, "bearing": "6205", "no_extractions": True}
MONTHS = 12


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Two simulated pumps. The second has an outer-race fault in its last three months."""
    folder = tmp_path_factory.mktemp("fleet") / "archive"
    for pump in (1, 2):
        (point := folder / f"Pump {pump}" / "DE").mkdir(parents=True)
        for month in range(1, MONTHS + 1):
            kind = "outer" if pump == 2 and month > MONTHS - 3 else "healthy"
            salma.simulate(kind, seed=100 * pump + month, out=point / f"2025-{month:02}-01.wav")
    return folder


@pytest.fixture(scope="module")
def expected(archive, program):
    """The plant that the command line makes of the archive."""
    path = archive.parent / "expected.plant"
    program("plant", "add", path, archive, *FLAGS)
    return salma.Plant(path)


def assert_same(plant, expected):
    assert plant.status().machines == expected.status().machines
    for machine in ("Pump 1", "Pump 2"):
        assert plant.history(machine, "DE").measurements == expected.history(machine, "DE").measurements


def test_status_and_history_are_the_commands(expected, program):
    status, history = expected.status(), expected.history("Pump 2", "DE")
    assert status.to_dict() == program("plant", "status", expected.path, "--json")
    assert history.to_dict() == program("plant", "history", expected.path, "Pump 2", "DE", "--json")
    points = pd.DataFrame(status.table("points"))
    assert points[["machine", "status", "measurements"]].values.tolist() == [
        ["Pump 2", "act", MONTHS],
        ["Pump 1", "ok", MONTHS],
    ]
    assert "Pump 2" in status._repr_html_() and "<svg" in pickle.loads(pickle.dumps(history))._repr_html_()


def test_added_results_are_not_analysed_again(archive, expected, program):
    plant, files = salma.Plant(archive.parent / "added.plant"), sorted(archive.glob("*/*/*.wav"))
    results = [pickle.loads(pickle.dumps(salma.diagnose(file, **KEYWORDS))) for file in files]
    assert plant.add(iter(results)).imported == len(files)
    assert plant.add(results[0]).known == 1
    assert program("plant", "update", plant.path, "--json")["analysed"] == 0
    assert_same(plant, expected)


def test_a_result_may_be_given_its_place_and_time(root, tmp_path):
    plant, result = salma.Plant(tmp_path / "a.plant"), salma.diagnose(root / "sample_data/healthy.wav", **KEYWORDS)
    plant.add(("Fan", "NDE", result, datetime.datetime(2025, 3, 31, 8, 15)))
    assert plant.history("Fan", "NDE").table()["time"] == ["2025-03-31T08:15:00"]


def test_bad_input(expected, root, samples, pump, tmp_path):
    plant = salma.Plant(tmp_path / "a.plant")
    with pytest.raises(ValueError, match="an array has none"):
        plant.add(salma.diagnose(samples, **pump))
    with pytest.raises(TypeError, match="give a result of diagnose"):
        plant.add(["a.wav"])
    with pytest.raises(ValueError, match="is no time"):
        plant.add(("Fan", "DE", salma.diagnose(root / "sample_data/healthy.wav"), "soon"))
    with pytest.raises(FileNotFoundError):
        plant.status()
    with pytest.raises(ValueError, match="Pump 9"):
        expected.history("Pump 9", "DE")


def test_the_dask_example_survives_a_killed_worker_and_a_bad_file(archive, expected, root, capsys, request):
    distributed = pytest.importorskip("distributed")
    example = runpy.run_path(str(root / "python/examples/fleet.py"))
    (broken := archive / "Pump 1/DE/broken.wav").write_bytes(b"RIFF")
    request.addfinalizer(broken.unlink)
    plant = salma.Plant(archive.parent / "fleet.plant")

    class Killer(distributed.WorkerPlugin):
        """Kills the first worker that starts its third task."""

        started = 0

        def __init__(self, mark):
            self.mark = mark

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 3:
                try:
                    self.mark.touch(exist_ok=False)
                except FileExistsError:
                    return
                self.mark.write_text(str(os.getpid()))
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    mark = archive.parent / "killed"
    with distributed.Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        workers = set(client.run(os.getpid).values())
        client.register_plugin(Killer(mark))
        assert sum(example["add_archive"](client, archive, plant)) == 2 * MONTHS
    assert len(workers) == 2 and int(mark.read_text()) in workers
    assert "broken.wav is not used" in capsys.readouterr().err
    assert_same(plant, expected)
