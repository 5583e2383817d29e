"""Settings shared by the unit tests and the docstring examples."""

import gc
import os
from collections.abc import Iterator

import matplotlib
import matplotlib.pyplot as plt
import pytest

# Not through MPLBACKEND: the notebooks' kernels would inherit that, and show no figures.
matplotlib.use("Agg")
# This one they should inherit: on a slow machine a progress bar would be an unexpected output.
os.environ["TQDM_DISABLE"] = "1"
# The tests that start JupyterLab would each start a compiler too.
os.environ["LESSONS_NO_WARMING"] = "1"
# Each core has a worker already, and a linear algebra thread spins while it waits.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Compiled functions leave millions of objects, which each full collection would walk through.
gc.set_threshold(50_000, 20, 100)


@pytest.fixture(autouse=True)
def _close_figures() -> Iterator[None]:
    yield
    plt.close("all")


@pytest.fixture(autouse=True)
def _forget_uploads(monkeypatch: pytest.MonkeyPatch) -> None:
    """An explorer takes over the last one's upload, which here would be another test's."""
    monkeypatch.setattr("lessons_lib.teaching.explorers.projects._UploadExplorer.latest", None)
