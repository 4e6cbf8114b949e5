"""Diagnoses an archive on a Dask cluster, and adds the results to a plant.

    python fleet.py archive site.plant [tcp://scheduler:8786]

The archive is laid out as machine/point/recording.wav, and every worker sees it under the same path. Without an
address, two worker processes are started on this computer. That is the only way in which it has been tried.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from distributed import Client, as_completed

import salma


def diagnose(file: Path) -> salma.Diagnosis:
    # Dask already runs a task on each core.
    return salma.diagnose(file, unit="g", rpm=1750, bearing="6205", no_extractions=True, threads=1)


def add_archive(client: Client, archive: Path, plant: salma.Plant) -> Iterator[int]:
    """Adds the results as they come, and yields how many each batch had. Dask repeats the work of a lost worker."""
    files = sorted(archive.resolve().glob("*/*/*.wav"))
    file_of = dict(zip(client.map(diagnose, files, pure=False), files))
    for batch in as_completed(list(file_of)).batches():
        results = []
        for future in batch:
            # A worker keeps a result for as long as its future is held here.
            file = file_of.pop(future)
            try:
                results.append(future.result())
            except (ValueError, OSError) as error:
                print(f"{file} is not used: {error}", file=sys.stderr)
        # Only this process writes to the plant.
        plant.add(results)
        yield len(results)


if __name__ == "__main__":
    archive, path, *address = sys.argv[1:]
    local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(*address) if address else Client(**local) as client:
        count = sum(add_archive(client, Path(archive), salma.Plant(path)))
    print(f"{count} recordings\n{salma.Plant(path).status()}")
