"""Open JupyterLab on a folder of lessons."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from lessons_lib.course.warming import warming
from lessons_lib.data.reading.source import MAX_BYTES


def lab_arguments(folder: Path, first: str, extra: Sequence[str] = ()) -> list[str]:
    """Build JupyterLab's arguments. Its token and its loopback address stay at their defaults."""
    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{first}",
    ]
    # An upload is one websocket message, and by default one over 10 MiB is dropped.
    if not any("tornado_settings" in option for option in extra):
        limit = {"websocket_max_message_size": MAX_BYTES + 2**20}
        arguments.append(f"--ServerApp.tornado_settings={limit}")
    # In a container root is often the only user, and Jupyter would refuse to start.
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in extra:
        arguments.append("--allow-root")
    return [*arguments, *extra]


def open_lab(folder: Path, first: str, extra: Sequence[str] = ()) -> None:
    """Run JupyterLab in this process, so that Ctrl-C reaches it, until it is shut down."""
    arguments = lab_arguments(folder, first, extra)
    if sys.getfilesystemencoding() == "ascii":  # Jupyter would stop at an accent in any path
        command = [sys.executable, "-P", "-m", "jupyterlab", *arguments]
        os.execve(sys.executable, command, {**os.environ, "PYTHONUTF8": "1"})
    from jupyterlab.labapp import LabApp

    with warming():
        LabApp.launch_instance(argv=arguments)  # type: ignore[no-untyped-call]
