"""A child whose parent ends while it starts."""

import pickle
import subprocess

import pytest

from ppplugin.io import child, interpreter


@pytest.mark.parametrize("sent", [b"", pickle.dumps((None, 0, 0))[:5]], ids=["nothing", "half"])
def test_it_ends_without_a_word(sent):
    command, environment = interpreter.python_command()
    done = subprocess.run(
        [*command, "-c", child._SERVE], input=sent, env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (1, b"")
