"""The commands ``assign``, ``collect`` and ``mark``."""

import argparse
import os
import sys
from getpass import getpass
from pathlib import Path
from typing import Any

from lessons_lib.course.classroom.assigning import assign
from lessons_lib.course.classroom.collecting import collect
from lessons_lib.course.classroom.gradebook import fill_gradebook
from lessons_lib.course.classroom.marking import mark_all
from lessons_lib.course.classroom.results import save_results
from lessons_lib.course.classroom.roster import read_class

CLASS_LIST = "a CSV file or a workbook with ids, names or addresses, such as a gradebook export"
SECRET = "LESSONS_SECRET"


def add_to(commands: Any) -> None:
    """Add the three to the ``lessons`` command."""
    text = "for instructors: give each student assignments on data of their own"
    add = commands.add_parser("assign", help=text).add_argument
    add("students", metavar="CLASS", type=Path, help=CLASS_LIST)
    add("folder", metavar="DIR", type=Path, help="for the handouts and the keys: keep it private")
    add("--secret", help=f"it decides all the data (default: ${SECRET}, or you are asked)")

    text = "for instructors: file the notebooks that were handed in"
    add = commands.add_parser("collect", help=text).add_argument
    add("inbox", metavar="INBOX", type=Path, help="a folder or a zip archive")
    add("folder", metavar="DIR", type=Path, help="the folder of `assign` or of `export`")
    add("--class", dest="students", metavar="CLASS", type=Path, help=CLASS_LIST)

    text = "for instructors: mark the assignments, and write marks.csv and pages of feedback"
    add = commands.add_parser("mark", help=text).add_argument
    add("folder", metavar="DIR", type=Path, help="the folder of `assign`")
    add("--into", metavar="EXPORT", type=Path, help="fill a copy of this gradebook export")
    add(
        "--column", metavar="NAME=HEADING", action="append", default=[],
        help='where an assignment goes in EXPORT, as in "a1_arch=Homework 2"; may be repeated',
    )  # fmt: skip
    add("--out-of", metavar="N", type=float, help="the full marks, if EXPORT does not state them")


def run(args: argparse.Namespace) -> None:
    """Run one of the three, and say what it did."""
    {"assign": _assign, "collect": _collect, "mark": _mark}[args.command](args)


def _assign(args: argparse.Namespace) -> None:
    students = read_class(args.students)
    secret = os.environ.get(SECRET) if args.secret is None else args.secret
    if secret is None and not sys.stdin.isatty():
        raise ValueError(f"Give a secret, with --secret or in the variable {SECRET}.")
    written, kept = assign(students, getpass("Secret: ") if secret is None else secret, args.folder)
    print(f"Students: {len(students)}. Files written: {len(written)}; already there: {len(kept)}.")
    print(f"Give each student their own file from {args.folder / 'handouts'}, and keep the rest.")


def _collect(args: argparse.Namespace) -> None:
    result = collect(args.inbox, args.folder, read_class(args.students) if args.students else ())
    counts = len(result.filed), len(result.kept), len(result.unplaced)
    print("Filed: {}. Already there: {}. Not placed: {}.".format(*counts))
    for path, reason in sorted(result.unplaced.items()):
        print(f"  {path!r}: {reason}")
    if result.passed_over or result.receipts:
        print(
            f"Passed over: {len(result.passed_over)}. Platform's receipts: {len(result.receipts)}."
        )
    for path, reason in sorted(result.passed_over.items()):
        print(f"  {path!r}: {reason}")
    if result.guessed:
        print("These paths do not clearly name who handed them in. Check where they were filed:")
    for path, student in sorted(result.guessed.items()):
        print(f"  {path!r}: under {student}")
    for earlier in result.replaced:
        print(f"A newer submission was filed. The earlier one is kept as {earlier}")
    for name, students in result.absent.items():
        print(f"Still without {name}: {', '.join(students)}")


def _mark(args: argparse.Namespace) -> None:
    if not args.into and (args.column or args.out_of is not None):
        raise ValueError("--column and --out-of describe a gradebook. Name it with --into.")
    marks = mark_all(args.folder)
    filled = fill_gradebook(args.into, marks, args.column, args.out_of) if args.into else None
    saved = save_results(marks, args.folder, filled)
    for mark in marks:
        if mark.note:
            print(f"  {mark.student.id}, {mark.assignment}: {mark.note}")
    print(f"The marks are in {saved.table}. Each student's page is in {saved.feedback}.")
    if filled:
        print(f"The gradebook to upload is {saved.gradebook}")
        print("".join(f"  {remark}\n" for remark in filled.remarks), end="")
