"""Clocks and memory gauges."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil


class Figure(NamedTuple):
    """One measurement, and the range that it should lie in."""

    what: str
    value: float
    at_least: float = 0
    at_most: float = float("inf")


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest of a few runs, which is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*arguments: object, **environment: str) -> tuple[float, float]:
    """Run Python afresh. Returns seconds, and the peak memory in GB of it and its workers together."""
    start, peak = time.perf_counter(), 0
    command = [sys.executable, *map(str, arguments)]
    quiet = subprocess.DEVNULL
    child = psutil.Popen(command, env=os.environ | environment, stdout=quiet, stderr=quiet)
    while child.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [child, *child.children(recursive=True)]))
        time.sleep(0.05)
    if child.returncode:
        raise RuntimeError(f"{command} failed.")
    return time.perf_counter() - start, peak / 1e9
