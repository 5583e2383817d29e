"""The start of the ``lessons`` command.

It stands outside ``lessons_lib`` so that it can catch Ctrl-C while that package is being imported.
"""

import io
import sys

INTERRUPTED = 130  # the exit status by which a shell knows Ctrl-C


def main() -> int:
    """Run the command, and return its exit status."""
    try:
        from lessons_lib.course import cli

        return cli.main()
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        print("lessons: interrupted.", file=sys.stderr)
        sys.stderr = io.StringIO()  # work that was cut off would complain as Python shuts down
        return INTERRUPTED


def _is_interrupt(error: BaseException | None) -> bool:
    """Look among the causes too: in compiled code or an import, Ctrl-C arrives as another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
