# SPDX-License-Identifier: GPL-2.0
"""The tests run the scripts as a user would, on files of their own."""

import os
import subprocess
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]


def run(*command, cwd=None, **env):
    return subprocess.run([str(word) for word in command], cwd=cwd,
                          env={**os.environ, **{key: str(value) for key, value
                                                in env.items()}},
                          stdin=subprocess.DEVNULL, capture_output=True,
                          text=True)


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout.strip()


def refused(result, *words):
    assert result.returncode == 2, result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    for word in words:
        assert word in result.stderr


@pytest.fixture(autouse=True)
def private_logs(tmp_path, monkeypatch):
    monkeypatch.setenv("OUT", str(tmp_path / "out"))
