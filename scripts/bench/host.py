# SPDX-License-Identifier: GPL-2.0
"""The paths that scripts/lib/common.sh sets, and a way to call scripts."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

TOP = Path(os.environ["TOP"])
OUT = Path(os.environ["OUT"])
SCRATCH = Path(os.environ["SCRATCH"])


def call(*command: str | Path | int) -> str:
    """Return a command's output. It explains its own failures.

    The command is told to stop if this process goes first.
    """
    return subprocess.run(
        ["setpriv", "--pdeathsig", "TERM", *(str(word) for word in command)],
        check=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        text=True).stdout.strip()


def script(name: str, *args: str | Path) -> str:
    return call(TOP / "scripts" / name, *args)


def new_out_dir(name: str) -> Path:
    OUT.mkdir(parents=True, exist_ok=True)
    return Path(tempfile.mkdtemp(
        prefix=time.strftime(f"{name}-%Y%m%d-%H%M%S-"), dir=OUT))
