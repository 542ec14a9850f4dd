import subprocess
import sys

_SCRIPT = """
import sys
from numba.core.dispatcher import Dispatcher
from jitney.service.warm_up import warm_up
from jitney.model.settings import Settings
from jitney.roads.lines import Lines
from tests.dispatch import test_background

def loaded():
    modules = [module for name, module in sys.modules.items() if name.startswith("jitney.")]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {kernel.__name__: len(kernel.signatures) for kernel in kernels}

warm_up(Settings(), Lines(30, 1.3))
before = loaded()
test_background.test_whatever_happens_no_car_is_overfilled_and_no_rider_is_lost(0)
print([name for name, count in loaded().items() if count != before.get(name)])
"""


def test_after_a_warm_up_no_round_needs_another_kernel(pytestconfig):
    command = [sys.executable, "-c", _SCRIPT]
    assert subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True) == "[]\n"
