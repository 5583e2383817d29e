"""Read and write what was recorded of the release."""

import json
from pathlib import Path

RELEASE = "3619fbd"
FOLDER = Path(__file__).parent / "recorded"


def read(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def write(name, entries):
    """Write one line for each entry."""
    lines = [
        f"{json.dumps(key)}:{json.dumps(entry, separators=(',', ':'))}"
        for key, entry in entries.items()
    ]
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
