"""Times a whole process."""

import os
import subprocess
import sys
import time


def process(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a Python process, which are at least this one's."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024
