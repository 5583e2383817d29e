"""Saved fits of format 1 open whole. The files hold simulated returns."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lessons_lib as ll

STORED = Path(__file__).parent / "stored" / "fits"
RISKS = pd.read_csv(STORED / "risks.csv", index_col=0)  # as they were when the files were saved


@pytest.mark.parametrize("name", RISKS.index)
def test_it_gives_the_risk_that_it_gave_and_is_written_as_it_was(name, tmp_path):
    fit = ll.load_fit(STORED / f"{name}.json")
    risk = ll.value_at_risk(fit, weights=[0.5, 0.5] if name == "joint" else None)
    np.testing.assert_allclose(np.ravel(risk)[:2], RISKS.loc[name], rtol=1e-8)
    fit.save(tmp_path / "again.json")
    old, new = (
        pd.read_json(p, typ="series") for p in (STORED / f"{name}.json", *tmp_path.iterdir())
    )
    assert old.index.tolist() == new.index.tolist()
    assert new["format"] == 1
