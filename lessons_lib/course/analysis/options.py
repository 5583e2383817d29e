"""The command's options, which become the values of lesson 25's settings cell."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lessons_lib.models.egarch import EGARCH
from lessons_lib.models.garch import GARCH
from lessons_lib.models.gjr import GJR
from lessons_lib.models.model import Model
from lessons_lib.models.sv import SV
from lessons_lib.teaching.holdings import KINDS, ON_SPLITS, Undecided

FAMILIES: dict[str, Callable[..., Model]] = {"garch": GARCH, "gjr": GJR, "egarch": EGARCH}
SHOCKS = ("t", "skewt", "ged")
READ = (
    "column", "dayfirst", "decimal", "duplicates", "sheet", "encoding", "date_column",
    "date_format",
)  # fmt: skip
MAX_HORIZON = 1000  # steps. A forecast simulates thousands of paths, and keeps them all


def add_to(parser: argparse.ArgumentParser) -> None:
    """Give the command its arguments."""
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a CSV, text, xlsx or xls file")
    add("folder", metavar="DIR", type=Path, help="a new or empty folder for the report and tables")
    add(
        "--holds", choices=[kind.replace(" ", "-") for kind in KINDS],
        help="the last three are returns (needed only if the values leave it open)",
    )  # fmt: skip
    add("--splits", choices=ON_SPLITS, help="what to do with moves that look like stock splits")
    add(
        "--models", metavar="A,B",
        help="such as garch,gjr-t,egarch-skewt,sv (default: garch,gjr,garch-t,gjr-t,egarch-t)",
    )  # fmt: skip
    add("--horizon", metavar="N", type=int, help="steps to forecast (default: 20)")

    add = parser.add_argument_group("reading the file, only if a message asks for it").add_argument
    add("--column", help="a name, a ticker, or a position from 0")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="is 01/02 the 1st of February?")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--duplicates", choices=("first", "last"), help="which row of a repeated date to keep")
    add("--sheet", type=_sheet, help="a name, or a position from 0")
    add("--encoding", help="such as cp1251")
    add("--date-column", metavar="COLUMN", help="a name, or a position from 0")
    add("--no-dates", dest="date_column", action="store_const", const=False, help="read no dates")
    add("--date-format", metavar="CODES", help="such as %%y%%m%%d")


def run(args: argparse.Namespace) -> Path:
    """Analyse the file, and return the report's path."""
    from lessons_lib.course.analysis.report import analyse  # the other commands draw nothing

    given = vars(args)
    settings: dict[str, Any] = {"READ": {k: given[k] for k in READ if given[k] is not None}}
    if args.holds:
        settings["HOLDS"] = args.holds.replace("-", " ")
    settings["SPLITS"] = args.splits
    if args.models is not None:
        names = dict.fromkeys(name.strip().lower() for name in args.models.split(","))
        settings["MODELS"] = [model_called(name) for name in names]
    if args.horizon is not None:
        if not 1 <= args.horizon <= MAX_HORIZON:
            raise ValueError(f"--horizon must be from 1 to {MAX_HORIZON}, not {args.horizon}.")
        settings["HORIZON"] = args.horizon
    try:
        return analyse(args.file, args.folder, settings)
    except Undecided as error:
        flags = [f"--{error.setting.lower()} {value.replace(' ', '-')}" for value in error.choices]
        raise ValueError(f"{error.cause} Add {' or '.join(flags)}.") from None
    except ValueError as error:
        raise ValueError(f"{error}{_as_flags(str(error))}") from None


def model_called(name: str) -> Model:
    """Make the model of a name such as ``gjr-t``.

    Examples
    --------
    >>> model_called("gjr-t").name
    'GJR(1,1)-t'
    """
    if name == "sv":  # the Kalman filter's likelihood would not compare with the others
        return SV(likelihood="exact", mean="estimated")
    family, dash, shocks = name.partition("-")
    if family not in FAMILIES or (dash and shocks not in SHOCKS):
        raise ValueError(
            f"--models: there is no model {name!r}. Give sv, or one of {', '.join(FAMILIES)}, "
            f"alone or with one of -{', -'.join(SHOCKS)}. Put commas between models."
        )
    return FAMILIES[family](dist=shocks or "normal")


def _sheet(text: str) -> str | int:
    return int(text) if re.fullmatch(r"[0-9]{1,2}", text) else text  # "2020" is a name


def _as_flags(message: str) -> str:
    """Translate the arguments that a message of the reader asks for."""
    flags = {name: f"--{name.replace('_', '-')}" for name in READ}
    flags["dayfirst"] = "--dayfirst or --no-dayfirst"
    flags["date_column"] = "--date-column, or --no-dates for False"
    asked = [f"{name}= is {flag}" for name, flag in flags.items() if f" {name}=" in f" {message}"]
    return f"\nIn this command, {'; '.join(asked)}." if asked else ""
