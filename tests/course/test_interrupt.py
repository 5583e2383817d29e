"""Ctrl-C in a command prints one line, and exits with 130."""

import subprocess
import sys

import pytest

import lessons_command
from lessons_lib.course import cli

# A real signal, which arrives while the library is being imported.
DURING_IMPORT = """
import signal, sys, lessons_command
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(
    lambda event, args: event == "import" and args[0] == "numpy" and signal.raise_signal(2)
)
sys.exit(lessons_command.main())
"""


def test_while_the_library_loads():
    run = subprocess.run([sys.executable, "-c", DURING_IMPORT], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "lessons: interrupted.\n")


@pytest.mark.parametrize("wrapper", [None, SystemError])
def test_while_a_command_runs(monkeypatch, capsys, wrapper):
    def interrupted(*_):
        if wrapper:  # as numba reports it from compiled code
            raise wrapper from KeyboardInterrupt()
        raise KeyboardInterrupt

    monkeypatch.setattr(cli, "_run", interrupted)
    monkeypatch.setattr(sys, "stderr", sys.stderr)  # so that it is put back
    monkeypatch.setattr(sys, "argv", ["lessons", "refresh"])
    assert lessons_command.main() == 130
    assert capsys.readouterr().err == "lessons: interrupted.\n"


def test_another_error_keeps_its_traceback(monkeypatch):
    monkeypatch.setattr(cli, "main", lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lessons_command.main()
