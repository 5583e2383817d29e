import os
from pathlib import Path

import pytest

from lessons_lib.data.folders import write_folder

FILES = {"a.txt": b"a", "inner/b.txt": b"b", "c.txt": b"c"}


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_an_empty_folder_is_filled_in_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_folder(FILES, Path())
    assert contents(Path()) == FILES


@pytest.mark.parametrize(("owner", "step"), [(os, "fsync"), (Path, "rename")])
def test_an_interrupted_write_leaves_the_folder_empty(tmp_path, monkeypatch, owner, step):
    real, calls = getattr(owner, step), []

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(owner, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(FILES, tmp_path)
    assert list(tmp_path.iterdir()) == []
    assert contents(write_folder(FILES, tmp_path)) == FILES


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"mine")
    with pytest.raises(ValueError, match="not empty"):
        write_folder(FILES, tmp_path)
    assert contents(tmp_path) == {"a.txt": b"mine"}
