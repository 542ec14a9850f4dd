import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("encoding", "shown"), [("ascii", r"Zo\xeb\u6771"), ("cp437", r"Zoë\u6771"), ("gbk", "東")]
)
def test_any_console_encoding_prints(tmp_path, encoding, shown):
    (tmp_path / "profit.csv").write_text("rider,Van\nZoë東,4\n", "utf-8")
    command = [sys.executable, "-m", "jitney", "assign", "profit.csv"]
    variables = os.environ | {"PYTHONIOENCODING": encoding}
    assert shown in subprocess.check_output(command, cwd=tmp_path, env=variables, encoding=encoding)
