"""Start a server that loads the libraries once, and forks a worker for each job of a local run.

Loading them takes longer than most jobs do. Where there is no server, each job runs in its own process, with the same
result. Only on Linux is it safe to fork once the libraries are loaded.
"""

import atexit
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from vitalaxes.jobs.orders import ADDRESS
from vitalaxes.locations import SCRIPTS

SWITCH = "VITALAXES_FORK"  # 0 turns it off
COMPILE = "--compile"
# Or glibc gives each large array back to the system, which must clear its pages again for the next.
ALLOCATOR = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}


def start_workers(*, compile_loop: bool) -> None:
    """They end with this process. With `compile_loop`, a first run compiles the loop while the fits are made."""
    if sys.platform != "linux" or os.environ.get(SWITCH) == "0":
        return
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            folder = tempfile.mkdtemp(prefix="vitalaxes-")  # which no other user can enter
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            listener.bind(str(Path(folder, "socket")))
        except OSError:
            return
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, str(SCRIPTS / "workers.py"), str(listener.fileno()), *[COMPILE] * compile_loop]
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=ALLOCATOR | os.environ
        )
        atexit.register(server.communicate)  # closes its input, which is its sign to stop
        os.environ[ADDRESS] = listener.getsockname()
