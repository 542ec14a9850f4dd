"""Do the tests notice small faults? python -m benchmarks.planted_faults [WORD...]

Plants each fault of `benchmarks.faults` in a copy of src/, and runs its nearest tests there,
uncompiled. Words choose faults by their name or file. It fails if any fault survives.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.faults import FAULTS

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "src" / "jitney"


class Fault(NamedTuple):
    file: str
    test_file: str
    name: str
    old: str
    new: str
    tests: str


def run_tests(copy: Path, faults: list[Fault]) -> subprocess.CompletedProcess:
    files = sorted({f"tests/{fault.test_file}" for fault in faults})
    names = " or ".join(fault.tests for fault in faults)
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=line", "-p", "no:cacheprovider"]
    variables = {"NUMBA_DISABLE_JIT": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    variables = os.environ | variables | {"PYTHONPATH": str(copy.parent)}
    return subprocess.run(
        [*command, *files, "-k", names], cwd=ROOT, env=variables, capture_output=True, text=True
    )


def is_caught(copy: Path, fault: Fault) -> bool:
    path = copy / fault.file
    path.write_text(path.read_text("utf-8").replace(fault.old, fault.new), "utf-8")
    run = run_tests(copy, [fault])
    shutil.copy2(SOURCE / fault.file, path)  # With its old time, so that no bytecode goes stale.
    if run.returncode not in (0, 1):
        sys.exit(f"The tests of {fault.name!r} could not run:\n{run.stdout}{run.stderr}")
    caught = run.returncode == 1
    # The message shows whether a test saw a wrong result, or the fault merely crashed.
    why = next((line[1:].strip() for line in run.stdout.splitlines() if line[:2] == "E "), "")
    verdict = "caught  " if caught else "SURVIVED"
    print(verdict, f"{fault.file}: {fault.name}", f"({why[:60]})" * bool(why), flush=True)
    return caught


def main(words: list[str]) -> None:
    faults = [Fault(*files, *fault) for files, some in FAULTS.items() for fault in some]
    faults = [f for f in faults if not words or any(w in f.name or w in f.file for w in words)]
    if not faults:
        sys.exit(f"No fault's name or file has any of {words}.")
    stale = [
        f"{f.file} has {f.old!r} {count} times, not once: restate {f.name!r} in faults.py."
        for f in faults
        if (count := (SOURCE / f.file).read_text("utf-8").count(f.old)) != 1
    ]
    if stale:
        sys.exit("\n".join(stale))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(SOURCE, Path(folder) / "jitney"))
        if (run := run_tests(copy, faults)).returncode:
            sys.exit(f"The tests fail with no fault planted:\n{run.stdout}{run.stderr}")
        caught = sum(is_caught(copy, fault) for fault in faults)
    print(f"{caught} of {len(faults)} faults were caught.")
    sys.exit(caught < len(faults))


if __name__ == "__main__":
    main(sys.argv[1:])
