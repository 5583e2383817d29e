"""A student, the ways to spell their name and ids, and how to find them in a second list."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import filterfalse
from typing import NamedTuple

# Unicode names most special letters after their plain ones, as in "SMALL LETTER L WITH STROKE".
LATIN = re.compile(r"LATIN SMALL (?:LETTER|LIGATURE) (?:DOTLESS )?([A-Z]{1,2})(?: WITH .*)?")
ICELANDIC = str.maketrans({"ð": "d", "þ": "th"})
TWO_LETTERS = str.maketrans({"ä": "ae", "ö": "oe", "ø": "oe", "ü": "ue", "å": "aa", "đ": "dj"})


class Student(NamedTuple):
    """One row of the class list.

    Attributes
    ----------
    id : str
        It is fit to name a folder, and it decides the student's data.
    name, email : str
    other_ids : tuple of str
        Any further ids, such as a username, by which a platform may name the student's files.
    """

    id: str
    name: str = ""
    email: str = ""
    other_ids: tuple[str, ...] = ()


def unaccented(text: str) -> str:
    """Give a text in small letters without accents, as platforms often put it in a file's name."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def as_id(text: str) -> str:
    """Make a name for a folder. A student's data depend on it, so the rule must never change.

    Examples
    --------
    >>> as_id("Zoë O'Neil"), as_id("../007")
    ('zoe-o-neil', '007')
    """
    return re.sub(r"[^\w.]+", "-", unaccented(text)).strip("-._")[:80]


def words(text: str) -> list[str]:
    """Cut a text at all but letters and digits, and write Latin letters in their plain form.

    Examples
    --------
    >>> words("Sørby-Łaska, Zoë_07")
    ['sorby', 'laska', 'zoe', '07']
    """
    letters = unaccented(text).translate(ICELANDIC)
    return re.findall(r"[^\W_]+", re.sub(r"[^\0-\x7f]", _plain_letter, letters))


def name_spellings(name: str) -> set[str]:
    """Give a name without spaces, in either order, and with ø as o, as oe and left out."""
    small = unicodedata.normalize("NFC", name.lower())
    forms = [words(small), words(small.translate(TWO_LETTERS))]
    if re.search("[a-z]", small):
        forms.append(words(re.sub(r"[^\0-\x7f]", "", small)))
    return {"".join(form[cut:] + form[:cut]) for form in forms for cut in range(len(form))}


def id_spellings(student: Student) -> set[str]:
    """Give each of a student's ids and their address without punctuation."""
    texts = (student.id, *student.other_ids, student.email, student.email.partition("@")[0])
    return {"".join(words(text.removesuffix(".0"))) for text in texts} - {""}


def pair_up(
    listed: Sequence[Student], known: Sequence[Student], by_name: bool = False
) -> dict[Student, Student]:
    """Find students of one list in another, although the two may use different kinds of id.

    Parameters
    ----------
    listed, known : sequence of Student
    by_name : bool
        Whether a name is enough if the lists have few ids in common. It is always enough for a
        student who has nothing but a name.

    Returns
    -------
    dict
        For each student of `listed` who is surely in `known`, their entry there.
    """
    names, ids = defaultdict(set), defaultdict(set)
    for student in known:
        for spelling in name_spellings(student.name):
            names[spelling].add(student)
        for spelling in id_spellings(student):
            ids[spelling].add(student)
    namesakes = {one: _found(names, name_spellings(one.name)) for one in listed}
    candidates = {}
    for one in listed:
        same_id = _found(ids, id_spellings(one))
        if namesakes[one] and not same_id & namesakes[one]:
            # Two kinds of short number can be equal by chance. Then the names show it.
            same_id = _found(ids, filterfalse(is_short_number, id_spellings(one)))
        same_id = same_id & namesakes[one] or same_id
        candidates[one] = {other for other in same_id if other.id == one.id} or same_id
    pairs = _one_to_one(candidates)
    by_name = by_name and 2 * len(pairs) < min(len(listed), len(known))
    taken = set(pairs.values())
    return pairs | _one_to_one({
        one: {
            other for other in namesakes[one] - taken
            if by_name or _has_only_a_name(one) or _has_only_a_name(other)
        }
        for one in listed if one not in pairs
    })  # fmt: skip


def is_short_number(spelling: str) -> bool:
    """Tell whether an id could just as well be the number of a week, a year or a try."""
    return spelling.isdigit() and len(spelling) <= 4


def _plain_letter(letter: re.Match[str]) -> str:
    latin = LATIN.fullmatch(unicodedata.name(letter[0], ""))
    return latin[1].lower() if latin else letter[0]


def _has_only_a_name(student: Student) -> bool:
    return student.id == as_id(student.name) and not student.email


def _found(index: dict[str, set[Student]], spellings: Iterable[str]) -> set[Student]:
    return {student for spelling in spellings for student in index.get(spelling, ())}


def _one_to_one(candidates: dict[Student, set[Student]]) -> dict[Student, Student]:
    single = {one: min(others) for one, others in candidates.items() if len(others) == 1}
    claims = Counter(single.values())
    return {one: other for one, other in single.items() if claims[other] == 1}
