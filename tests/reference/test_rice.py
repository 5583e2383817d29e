"""The commodity study on Thai rice prices, over the Basmati paper's own months."""

import os
from pathlib import Path

import pytest
from studies.test_commodity import run_everything

import lessons_lib as ll
from lessons_lib.studies import commodity


def test_the_study_runs_on_rice():
    file = Path(os.environ["LESSONS_REFERENCE_DATA"], "world_bank_grains.csv")
    study = commodity.Study(ll.read_series(file, column="rice_thai_5pct")["2002-04":"2009-03"])
    run_everything(study)
    assert len(study.published.training) == 79
    errors = study.arima.loc["ma.L1", ["Hessian s.e.", "robust s.e."]]
    assert errors.tolist() == pytest.approx([0.11, 0.35], abs=0.005)
    assert study.arch_tests.loc[4].max() < 0.05
    assert study.published.sv_params["sigma2"] > 9.99  # on its bound, as in the paper


def test_rice_exports_keep_their_arch_effect_without_the_seasons():
    # Their largest moves come in the first months, which ARCH-LM(4) uses only as lags.
    file = Path(os.environ["LESSONS_REFERENCE_DATA"], "thai_rice_exports.csv")
    text = " ".join(commodity.Study(ll.read_series(file)).summary().split())
    assert "there is an ARCH effect with the seasons taken out" in text
