"""Read the releases from git."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from course.helpers import execute

ROOT = Path(__file__).parents[2]
LESSON_COUNTS = {"3619fbd": 20, "c4cee6d": 28}  # of each release, oldest first
RELEASE = list(LESSON_COUNTS)[-1]


def git(*words):
    done = subprocess.run(["git", *words], cwd=ROOT, capture_output=True, encoding="utf-8")
    if done.returncode:
        pytest.fail(
            "Cannot read a release from git. In a shallow clone, run `git fetch --unshallow` "
            f"first.\n{done.stderr}",
            pytrace=False,
        )
    return done.stdout


def released_copy(folder, edition, release=RELEASE):
    """Make a learner's copy in `folder` with a release's own command."""
    git("archive", f"--output={folder / 'release.zip'}", release)
    with zipfile.ZipFile(folder / "release.zip") as archive:
        archive.extractall(folder / "release")
    command = [sys.executable, "-m", "lessons_lib.course", "copy", "../copy", "--edition", edition]
    execute(command, cwd=folder / "release")
    assert len(list((folder / "copy").glob("[0-9]*.ipynb"))) == LESSON_COUNTS[release]
    return folder / "copy"
