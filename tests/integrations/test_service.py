import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

UNIT = ROOT / "integrations/systemd/ppplugin-watch.service"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_unit(tmp_path):
    # The check wants the program to exist.
    installed = UNIT.read_text().replace(
        "/opt/ppplugin/bin/ppplugin", f"{sys.executable} -m ppplugin"
    )
    (tmp_path / UNIT.name).write_text(installed)
    command = ["systemd-analyze", "verify", tmp_path / UNIT.name]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert UNIT.name not in done.stderr
