"""Prints the licences of the crates that go into the program, for the target whose triple is given."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|^[ou]fl", re.IGNORECASE)
RULE = "=" * 100


def linked_packages(triple: str) -> list[dict]:
    """Every package that the program depends on, directly or not, leaving out those for tests and build scripts."""
    command = ["cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", triple]
    metadata = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    found, waiting = set(), [metadata["resolve"]["root"]]
    while waiting:
        for dependency in nodes[waiting.pop()]["deps"]:
            is_linked = any(kind["kind"] is None for kind in dependency["dep_kinds"])
            if is_linked and dependency["pkg"] not in found:
                found.add(dependency["pkg"])
                waiting.append(dependency["pkg"])
    return [package for package in metadata["packages"] if package["id"] in found]


def licence_texts(package: dict) -> set[str]:
    """The licence files that a package ships, with those of its fonts."""
    folder = Path(package["manifest_path"]).parent
    files = [path for path in folder.iterdir() if path.is_file() and LICENCE_FILE.search(path.name)]
    return {path.read_text(errors="replace").strip() for path in [*files, *folder.glob("fonts/*.txt")]}


def main() -> None:
    """Lists the packages, then each distinct text once, under the packages that ship it."""
    print("The program contains Rust's standard library (MIT OR Apache-2.0) and these crates.\n")
    users = defaultdict(list)
    for package in linked_packages(sys.argv[1]):
        print(f"{package['name']} {package['version']}: {package['license']} {package['repository'] or ''}".strip())
        for text in sorted(licence_texts(package)):
            users[text].append(package["name"])
    for text, names in users.items():
        print(f"\n{RULE}\n{', '.join(names)}\n{RULE}\n\n{text}")


if __name__ == "__main__":
    main()
