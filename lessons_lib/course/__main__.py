"""``python -m lessons_lib.course`` is ``lessons``, for when pip's scripts are not on the PATH."""

import sys

from lessons_command import main

if __name__ == "__main__":
    sys.exit(main())
