# SPDX-License-Identifier: GPL-2.0
"""The tests run the scripts as a user would, on files of their own."""

import os
import re
import shutil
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


def git(tree, *args):
    return succeed("git", "-C", tree, "-c", "user.name=test",
                   "-c", "user.email=test@localhost", *args)


def snapshot(folder):
    return {file: file.read_bytes() for file in folder.rglob("*")
            if file.is_file()}


@pytest.fixture(scope="session")
def tarball(tmp_path_factory):
    """Just the files of Linux that the series changes."""
    base = succeed(TOP / "scripts/kernel/source.sh")
    repo = succeed("bash", "-c", '. "$0" && echo "$REPO"',
                   TOP / "scripts/lib/common.sh")
    paths = {path for patch in TOP.glob("patches/*.patch") for path
             in re.findall(r"^--- a/(.*)", patch.read_text(), re.M)}
    paths = git(repo, "ls-tree", "--name-only", base, "Makefile",
                "scripts/get_maintainer.pl", *paths)
    file = tmp_path_factory.mktemp("source") / "linux 7.3.tar.gz"
    git(repo, "archive", "--prefix=linux/", "-o", file, base, *paths.split())
    return file


@pytest.fixture
def tree(tarball, tmp_path, monkeypatch):
    """A user's git tree, and an empty cache."""
    succeed("tar", "-C", tmp_path, "-xf", tarball)
    tree = (tmp_path / "linux").rename(tmp_path / "my linux")
    git(tree, "init", "-q")
    git(tree, "add", ".")
    git(tree, "commit", "-m", "Linux")
    git(tree, "tag", "v7.3")
    monkeypatch.setenv("CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("KERNEL", str(tree))
    return tree


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A copy of the scripts, in which mock() replaces some."""
    top = tmp_path / "project"
    for name in ("scripts", "qemu", "configs"):
        shutil.copytree(TOP / name, top / name)
    monkeypatch.setenv("CACHE", str(tmp_path / "cache"))
    mock(top / "scripts/lib/packages.sh", "")
    return top


def mock(script, body):
    script.write_text(f"#!/bin/bash\nset -e\n{body}\n")
    script.chmod(0o755)


# A kernel's variable lists what each of its boots reads, in every case.
BOOT = r"""
image=${*: -3:1} job=${*: -2:1} logs=${*: -1}
kernel=$(basename "${image%/*}" | tr - _)
echo "$kernel" >>"$TOP/calls"
read -ra reads <<<"${!kernel}"
try=$(grep -c "$kernel" "$TOP/calls")
for _ in $(seq "$(grep -c 'echo @case' "$job")"); do
    printf '@%s\n' case {,phase_}reads" ${reads[(try - 1) % ${#reads[@]}]}000"
    printf '@%s 0\n' {,phase_}swap_{ins,outs} restores stall_us \
        unreclaimable_pages
done >"$logs/output"
"""

BUILD = """
mkdir -p "$2"
echo 7.3.4 >"$2/version"
echo "${1#off}" >"$2/patches"
touch "$2/config"
"""


@pytest.fixture(scope="module")
def tools(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tools")
    succeed(TOP / "scripts/bench/tools.sh", folder)
    return folder


@pytest.fixture
def mock_guests(project, tools):
    mock(project / "scripts/bench/tools.sh", f'cp -a "{tools}/." "$1"')
    mock(project / "scripts/kernel/build.sh", BUILD)
    mock(project / "qemu/accel.sh", "echo tcg")
    mock(project / "qemu/boot.sh", BOOT)
