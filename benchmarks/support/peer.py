"""The Python end of python-peer.js. A peer script defines tasks and serves them:

from benchmarks.support.peer import Work, serve

def resample(wave: NDArray[np.float32], rate: int) -> Work:
    stereo = wave.reshape(-1, 2)                        # set-up, not timed
    return lambda: soxr.resample(stereo, 44100, rate)   # timed

serve(resample)
"""

import base64
import contextlib
import ctypes
import gc
import json
import os
import re
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

Work = Callable[[], object]


def confine_to_cores(count: int) -> None:
    """Some libraries ignore the thread variables, so on Linux every thread is also tied to `count` cores."""
    if sys.platform == "linux":
        cores = sorted(os.sched_getaffinity(0))[-count:]
        for thread in Path("/proc/self/task").iterdir():
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)


def unpack_array(value: dict[str, Any]) -> object:
    if "$dtype" not in value:
        return value
    return np.frombuffer(base64.b64decode(value["base64"]), value["$dtype"]).copy()


def high_water_mark() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def peak_memory_of(work: Work) -> int | None:
    """The most resident bytes that one call adds. Only Linux can reset a process's peak."""
    if sys.platform == "linux":
        gc.collect()
        # Freed memory that the allocator kept would hide what the call needs.
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
        before = high_water_mark()
        work()
        return high_water_mark() - before
    return None


def answer(request: dict[str, Any], tasks: dict[str, Callable[..., Work]], prepared: list[Work]) -> object:
    if request["action"] == "prepare":
        prepared.append(tasks[request["name"]](**request["args"]))
        return len(prepared) - 1
    work = prepared[request["task"]]
    if request["action"] == "peakMemory":
        return peak_memory_of(work)
    if request["action"] == "result":
        result = np.asarray(work()).astype(np.float32)
        return {"shape": result.shape, "base64": base64.b64encode(result.tobytes()).decode()}
    start = time.perf_counter()
    for _ in range(request["calls"]):
        work()
    return (time.perf_counter() - start) * 1000


def serve(*tasks: Callable[..., Work]) -> None:
    """Answers one JSON request a line until standard input ends."""
    confine_to_cores(int(os.environ["TFIO_PEER_THREADS"]))
    # Whatever a library prints must not be taken for a reply.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    by_name = {task.__name__: task for task in tasks}
    prepared: list[Work] = []
    for line in sys.stdin:
        try:
            reply = {"value": answer(json.loads(line, object_hook=unpack_array), by_name, prepared)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), file=replies, flush=True)
