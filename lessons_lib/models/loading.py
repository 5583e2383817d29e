"""Open a fit that was saved. The file names its model, and never holds or runs any code."""

import json
import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lessons_lib.core.specification import read_theta
from lessons_lib.data.sample import Sample, as_sample
from lessons_lib.data.units import unit_record
from lessons_lib.models.aparch import APARCH
from lessons_lib.models.collection import FitCollection
from lessons_lib.models.component import ComponentGARCH
from lessons_lib.models.dcc import CCC, DCC, EWMACovariance
from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.ewma import EWMA
from lessons_lib.models.figarch import FIGARCH
from lessons_lib.models.fit import Fit
from lessons_lib.models.fuzzy import FuzzyGARCH
from lessons_lib.models.garch import ARCH, GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.har import HAR
from lessons_lib.models.historical import HistoricalSimulation
from lessons_lib.models.igarch import IGARCH
from lessons_lib.models.joint.fit import JointFit
from lessons_lib.models.joint.model import JointModel
from lessons_lib.models.model import Model
from lessons_lib.models.ngarch import NGARCH
from lessons_lib.models.realised_garch import RealisedGARCH
from lessons_lib.models.sv import SV
from lessons_lib.report.records import FORMAT, MARK, Record, read_index, read_label

MODELS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        APARCH, ARCH, CCC, ComponentGARCH, DCC, EGARCH, EWMA, EWMACovariance, FIGARCH, FuzzyGARCH,
        GARCH, GJR, HAR, HistoricalSimulation, IGARCH, NGARCH, RealisedGARCH, SV,
    )
}  # fmt: skip


def load_fit(
    path: str | PathLike[str], model: Model | JointModel | None = None
) -> Fit | JointFit | FitCollection:
    """Open a fit that its method ``save`` wrote: of one series, of several, or from `fit_each`.

    Parameters
    ----------
    path : path
    model : Model, optional
        For a model or shocks of your own, whose code the file does not hold. It must give the
        likelihood that was saved.

    Returns
    -------
    Fit, JointFit or FitCollection

    Raises
    ------
    ValueError
        If the file is not a saved fit, is damaged, or comes from a newer version.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> import lessons_lib as ll
    >>> fit = ll.GARCH().fit(ll.load_dataset("dem_gbp")["return_pct"])
    >>> with TemporaryDirectory() as folder:
    ...     fit.save(Path(folder, "mark.json"))
    ...     load_fit(Path(folder, "mark.json")).forecast().equals(fit.forecast())
    True
    """
    try:
        record = json.loads(Path(path).expanduser().read_bytes())
    except OSError as error:
        raise ValueError(f"Cannot open {path}: {error.strerror}. Check its name.") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a saved fit, or is cut short ({error}).") from None
    if not isinstance(record, dict) or record.get("file") != MARK:
        raise ValueError(f"{path} is not a saved fit. Those come from fit.save(path).")
    try:
        if record["format"] > FORMAT:
            raise ValueError(f"It was saved by the newer version {record['version']}. Update.")
        read: Any = {"fit": _fit, "joint fit": _joint_fit, "fits": _collection}[record["kind"]]
        loaded: Fit | JointFit | FitCollection = read(record, model)
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise ValueError(f"{path} is damaged: it lacks or garbles {error}.") from None
    except ValueError as error:
        raise ValueError(f"Cannot open {path}. {error}") from None
    return loaded


def _model(record: Record, given: Any, **more: Any) -> Any:
    if given is not None:
        if getattr(given, "name", None) != record["name"]:
            raise ValueError(f"It holds a fit of {record['name']}, and model= is {given!r}.")
        return given
    if "class" not in record:
        raise ValueError(
            f"{record['name']} is a model of your own, or has shocks of your own, and the file "
            "holds no code. Pass the model, as in load_fit(path, model=...)."
        )
    return MODELS[record["class"]](**record["options"], **more)


def _fit(record: Record, given: Model | None) -> Fit:
    model, sample, days = _model(record["model"], given), _sample(record), record["fitted days"]
    fitted = replace(sample[:days], unit_record=sample.unit_record)
    theta = read_theta(model, record["params"], fitted)
    fit: Fit = model._fit_class.at(model, theta, fitted, record["fast"])
    if given and not math.isclose(fit.loglik, record["loglik"], rel_tol=1e-9, abs_tol=1e-6):
        raise ValueError(
            f"The log-likelihood was {record['loglik']:.6f}, and is {fit.loglik:.6f} under model=. "
            "Its equation or its options have changed since, so fit it again."
        )
    if history := record["history"]:
        values = [-math.inf if value is None else value for value in history["values"]]
        history = pd.Series(values, read_index(history["index"]), name=history["name"])
    facts = {name: record[name] for name in ("converged", "estimated")}
    return replace(fit, history=history, **facts).carried_through(sample[days:])


def _sample(record: Record) -> Sample:
    index, name = read_index(record["index"]), read_label(record["name"])
    sample = as_sample(pd.Series(record["returns"], index, name=name))
    x = None if record["x"] is None else np.array(record["x"], float).reshape(len(index), -1)
    factor = record["factor of log returns"]
    return replace(sample, x=x, unit_record=factor and unit_record(sample.y, int(factor)))


def _joint_fit(record: Record, given: JointModel | None) -> JointFit:
    columns = read_index(record["columns"])
    known = given.margin_models(columns) if isinstance(given, JointModel) else {}
    saved = zip(columns, record["margins"], strict=True)
    margins = {name: _fit(margin, known.get(name)) for name, margin in saved}
    models = {name: margin.model for name, margin in margins.items()}
    more: dict[str, Any] = {"margins": models if record["by column"] else models[columns[0]]}
    model = _model(record["model"], given, **(more if record["has margins"] else {}))

    first: dict[Any, Any] = {name: margin.origin or margin for name, margin in margins.items()}
    target = np.array(record["target"], float).reshape(len(columns), len(columns))
    own = np.array(record["second step"], float).reshape(len(model.parameters))
    fit = JointFit.of(model, columns, first, own, target, record["converged"], record["estimated"])
    waiting = record["waiting"]
    rows = pd.DataFrame(waiting["returns"], read_index(waiting["index"]), columns, dtype=float)
    return fit.with_margins(margins, rows)


def _collection(record: Record, given: Model | None) -> FitCollection:
    fits = {read_label(name): _fit(fit, given) for name, fit in record["fits"]}
    failures = {read_label(name): why for name, why in record["failures"]}
    return FitCollection(_model(record["model"], given), fits, failures)
