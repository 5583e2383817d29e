import signal

import numpy as np
import pytest

from lessons_lib.filters import kalman


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Windows has no interval timer")
def test_ctrl_c_in_compiled_code_is_a_keyboard_interrupt():
    point, o = np.array([0, 0.9, 0.2, 0, np.inf]), np.zeros(1_000_000)

    def filter_for_long():
        for _ in range(10_000):
            kalman.run(point, o, o, 5.0)

    kalman.run(point, o, o, 5.0)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for _ in range(3):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            with pytest.raises(KeyboardInterrupt):
                filter_for_long()
    finally:
        signal.signal(signal.SIGVTALRM, before)
