"""The process in which one submission runs: an IPython shell, without a network connection.

It reads a job, runs the cells and the checks, and logs each step before it starts it.
So `supervisor` can end it at any moment, and start it again without the step that was at fault.
"""

import gc
import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

from ..patience import patiently
from .exercise import Exercise
from .running.session import Session


def _end_with(parent: psutil.Process) -> None:
    while parent.is_running():
        time.sleep(1)
    os._exit(1)


def main() -> None:
    folder = Path(sys.argv[1])
    job = json.loads(patiently((folder / "job.json").read_bytes))
    threading.Thread(target=_end_with, args=[psutil.Process(job["parent"])], daemon=True).start()
    me = os.getpid()
    with patiently(lambda: (folder / "log.jsonl").open("ab")) as file:

        def log(**event: Any) -> None:
            if os.getpid() == me:
                file.write(json.dumps(event).encode("ascii") + b"\n")
                file.flush()

        session = Session(job, log)
        gc.freeze()  # see supervisor.START
        gc.enable()
        Exercise.grader = session.asked
        session.run()
        log(done=True)
    os._exit(0)  # without waiting for any thread that the student left
