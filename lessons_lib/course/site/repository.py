"""Links from the site to the course's notebooks on GitHub, and to Colab, which opens them there."""

import re
from pathlib import Path
from typing import NamedTuple

ADDRESS = re.compile(r"https://github\.com/([\w.-]+/[\w.-]+?)(?:\.git|/tree/([\w./-]+?))?/?", re.A)


class Repository(NamedTuple):
    """A repository on GitHub, such as "owner/name", and a branch of it."""

    name: str
    branch: str

    @property
    def address(self) -> str:
        """Its front page."""
        return f"https://github.com/{self.name}"

    def links(self, lesson: Path) -> str:
        """Give the line of HTML that stands under a lesson's title."""
        file = f"{self.name}/blob/{self.branch}/notebooks/{lesson.name}"
        return (
            f'<p class="lesson-links"><a href="https://github.com/{file}">The notebook</a>, with '
            f'its solutions. You can <a href="https://colab.research.google.com/github/{file}">'
            f"open it in Colab</a>, and there first run <code>%pip install git+{self.address}"
            f"@{self.branch}</code> in a new cell.</p>"
        )


def repository_at(address: str) -> Repository:
    """Read a repository's address.

    Examples
    --------
    >>> repository_at("https://github.com/ada/course.git")
    Repository(name='ada/course', branch='main')
    >>> repository_at("https://github.com/ada/course/tree/spring/2027").branch
    'spring/2027'
    """
    if not (found := ADDRESS.fullmatch(address)):
        raise ValueError(
            "--repository takes https://github.com/OWNER/NAME, with /tree/BRANCH after it if the "
            "branch is not main. Colab opens notebooks from no other host."
        )
    return Repository(found[1], found[2] or "main")
