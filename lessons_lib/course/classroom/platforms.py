"""How the learning platforms name the files in a download."""

import re
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

# Each begins a file's or a folder's name. What follows it was chosen by the student.
PATTERNS = {
    "Canvas": re.compile(r"(?P<who>[^\W_]*)_(?:LATE_|late_)?(?P<number>\d+)_(?P<upload>\d+)_"),
    "Moodle": re.compile(r"(?P<account>(?P<who>.+?)_\d+)_assignsubmission_"),
    "Blackboard": re.compile(r"(?P<account>(?P<who>.+?))_attempt_(?P<time>\d{4}(?:-\d\d){5})"),
    "Brightspace": re.compile(
        r"(?P<account>\d+)-\d+ - (?P<who>.+?) ?- (?P<time>[^-]*\b\d{4}\b[^-]*?)(?: - |$)"
    ),
}
TIMES = ("%Y-%m-%d-%H-%M-%S", "%b %d, %Y %I%M %p", "%d %B, %Y %I%M %p", "%d %B %Y %I%M %p")
# Blackboard adds a text file for each attempt, and Brightspace a page of the students' comments.
RECEIPT = re.compile(r"(?:.*/)?(?:[^/]+_attempt_\d{4}(?:-\d\d){5}\.txt|index\.html)")


class Upload(NamedTuple):
    """What a platform says about a file.

    Attributes
    ----------
    platform : str
    who : str
        The student's name, or on Blackboard the assignment's title and then their username.
    number : str
        Canvas's number for the student.
    account : str
        It is the same in all that one person uploaded for an assignment.
    order : float or None
        It is larger for a later upload from that account. None if the platform does not say.
    """

    platform: str
    who: str
    number: str
    account: str
    order: float | None


def read_upload(name: str) -> Upload | None:
    """Read the name of a file or a folder, if a platform made it.

    Examples
    --------
    >>> read_upload("leeann_LATE_4471_90210_04_garch-1.ipynb")[:3]
    ('Canvas', 'leeann', '4471')
    """
    matches = {platform: pattern.match(name) for platform, pattern in PATTERNS.items()}
    found = {platform: match for platform, match in matches.items() if match}
    if not found:
        return None
    # A title such as "week_3_2027_" looks like Canvas's, whose pattern is the least distinctive.
    platform = min(found, key=lambda one: (one == "Canvas", found[one].end()))
    match, fields = found[platform], found[platform].groupdict()
    number = fields.get("number", "")
    order = float(fields["upload"]) if number else _time(fields.get("time", ""))
    return Upload(platform, match["who"], number, number or match["account"], order)


def _time(text: str) -> float | None:
    # Brightspace writes 1:05 as "105", which strptime would take for 10:5.
    padded = re.sub(r" (\d{3} [AP]M)", r" 0\1", " ".join(text.split()))
    for form in TIMES:
        with suppress(ValueError):
            return (datetime.strptime(padded, form) - datetime.min).total_seconds()
    return None
