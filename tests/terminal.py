"""Runs the command line in this process, which saves a test the seconds that starting takes."""

import gc
import io
import shlex
import warnings
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import pytest

from drainsweep._cli import main


@dataclass
class Done:
    code: int
    stdout: str
    stderr: str

    def succeeds(self):
        assert self.code == 0, self.stderr
        return self.stdout

    def refuses(self, message):
        assert (self.code, self.stderr.count("error:")) == (2, 1), self.stderr
        assert message in self.stderr


def command(line):
    stdout, stderr = io.StringIO(), io.StringIO()
    with redirect_stdout(stdout), redirect_stderr(stderr), warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line))
    gc.unfreeze()
    return Done(stop.value.code, stdout.getvalue(), stderr.getvalue())
