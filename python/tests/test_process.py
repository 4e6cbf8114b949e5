"""Threads, Ctrl+C, forks and memory."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import salma

# An extraction that would take far longer than the limit on a script.
ENDLESS = "salma.extract(salma.simulate('outer', duration=600), fault_freq=104, iterations=10_000, threads=1)"


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_python_runs_during_a_call_and_ctrl_c_ends_its_work(script):
    # The signal comes from a Python thread, and only once the call's own thread exists. That needs the GIL.
    code = f"""
import os, signal, threading, time, warnings
import salma

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
salma.bearings("6205")
count = lambda: len(os.listdir("/proc/self/task"))
idle = count()

def interrupt():
    while count() <= idle + 1:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)

threading.Thread(target=interrupt).start()
try:
    {ENDLESS}
except KeyboardInterrupt:
    while count() > idle:
        time.sleep(0.01)
    print(salma.diagnose(salma.simulate("outer"), rpm=1750, bearing="6205").verdict)
"""
    assert script(code) == "outer"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_worker_works_after_its_parent_has(script):
    code = """
import multiprocessing
import salma

def verdict(kind):
    return salma.diagnose(salma.simulate(kind), rpm=1750, bearing="6205").verdict

print(verdict("outer"))
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map(verdict, ["inner", "outer"]))
print(verdict("inner"))
"""
    assert script(code).split() == ["outer", "inner", "outer", "inner"]


def test_calls_from_many_threads_and_on_any_count_of_threads_agree(samples, pump):
    def keys(threads):
        return salma.diagnose(samples, threads=threads, **pump).to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(keys, [None, None, 1, 3] * 3)) == [keys(None)] * 12


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("view", ["whole[:count]", "whole[::2]"])
def test_float32_is_copied_once(script, view):
    # Only a second of it is analysed, so the growth of the peak memory is that of the copies.
    code = f"""
import re
import numpy as np
import salma

def peak_bytes():
    return 1024 * int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])

count = 25_000_000
whole = np.empty(2 * count, np.float32)
np.random.default_rng(1).standard_normal(dtype=np.float32, out=whole)
salma.diagnose(whole[:12000], fs=12000)
before = peak_bytes()
salma.diagnose({view}, fs=12000, duration=1)
print((peak_bytes() - before) / (4 * count))
"""
    assert 0.8 < float(script(code)) < 1.2
