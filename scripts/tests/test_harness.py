# SPDX-License-Identifier: GPL-2.0
"""A guest that goes wrong must never look like one that passed."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from conftest import TOP, refused, run, succeed

BOOT = TOP / "qemu/boot.sh"


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kernel")
    succeed(TOP / "scripts/kernel/build.sh", "on", folder, "kernel")
    return folder / "bzImage"


def test_the_image_is_not_from_ccache(kernel):
    """piggy.S takes in the kernel with .incbin, unseen by ccache."""
    cache = succeed("bash", "-c", '. scripts/lib/common.sh; echo "$CACHE"',
                    cwd=TOP)
    folder = Path(cache, "trees/series/build/arch/x86/boot/compressed")
    assert ":= ccache gcc " in (folder / ".misc.o.cmd").read_text()
    assert ":= gcc " in (folder / ".piggy.o.cmd").read_text()


def test_the_digest_needs_no_build(kernel):
    digest = TOP / "scripts/kernel/digest.sh"
    built = kernel.with_name("patches").read_text().strip()
    assert built and succeed(digest, "on") == built
    assert succeed(digest, "1") not in ("", built)


@pytest.fixture
def boot(kernel, tmp_path):
    def command(job, *options):
        (tmp_path / "job").write_text(job)
        return [BOOT, "--memory", "128", "--cpus", "1", "--timeout", "120",
                *options, kernel, tmp_path / "job", tmp_path / "logs, 1"]
    return command


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def qemu_runs(tmp_path):
    return run("pgrep", "-f", f"^qemu-system.*{tmp_path}/").returncode == 0


def test_status_and_output(boot, tmp_path):
    assert run(*boot("grep -c vdb /proc/swaps; exit 7")).returncode == 7
    assert (tmp_path / "logs, 1/output").read_text() == "1\n"


@pytest.mark.parametrize("job, options, message", [
    ("true", ("--append", "rdinit=/missing"), "Kernel panic"),
    ("echo '<0>WARNING: made up' >/dev/kmsg", (), "WARNING: made up"),
    ("echo 64 >/proc/sys/kernel/tainted", (), "tainted (64)"),
    ("poweroff -f", (), "before its job ended"),
    ("sleep 999", ("--timeout", "3"), "timed out"),
])
def test_broken_guests(boot, tmp_path, job, options, message):
    result = run(*boot(job, *options))
    assert result.returncode == 70
    assert message in result.stderr.splitlines()[-1]
    console = (tmp_path / "logs, 1/console").read_text().splitlines()
    assert all(line in result.stderr for line in console[-3:])
    assert not qemu_runs(tmp_path)


def test_an_idle_guest_caches_nothing(boot, tmp_path):
    """Left to itself, ext4 would load its bitmaps within five seconds."""
    succeed(*boot("sleep 8; cat /proc/vmstat"))
    output = (tmp_path / "logs, 1/output").read_text()
    stat = dict(line.split() for line in output.splitlines())
    assert int(stat["nr_active_file"]) + int(stat["nr_inactive_file"]) < 1024


def test_a_hung_guest_shows_its_tasks(boot, tmp_path):
    result = run(*boot("sleep 999", "--timeout", "20"))
    assert result.returncode == 70
    console = (tmp_path / "logs, 1/console").read_text()
    assert "nanosleep" in console and "Mem-Info" in console


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_no_qemu_outlives_the_harness(boot, tmp_path, monkeypatch, how):
    monkeypatch.setenv("CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ACCEL", "tcg")
    # A shell cannot trap a signal that it was started ignoring.
    harness = subprocess.Popen(["env", "--default-signal", *boot("sleep 999")])
    wait_for(lambda: qemu_runs(tmp_path))
    harness.send_signal(how)
    assert harness.wait() != 0
    wait_for(lambda: not qemu_runs(tmp_path))


@pytest.mark.parametrize("ktap, guest, strict, status, last", [
    ("1..2\nok 1 a\nok 2 b", 0, "1", 0, "2 passed, 0 failed"),
    ("1..2\nok 1 a\nnot ok 2 b", 0, "", 1, "1 passed, 1 failed"),
    ("1..3\nok 1 a", 0, "", 1, "1 passed, 2 failed"),
    ("1..1\nok 1 a", 70, "", 70, "1 passed, 1 failed"),
    ("", 0, "", 1, "0 passed, 1 failed"),
    ("1..1\nok 1 a # SKIP x", 0, "", 1, "0 passed, 1 failed, 1 skipped"),
    ("1..2\nok 1 a\nok 2 b # SKIP", 0, "", 0, "1 passed, 0 failed, 1 skipped"),
    ("1..2\nok 1 a\nok 2 b # SKIP", 0, "1", 1,
     "1 passed, 0 failed, 1 skipped"),
])
def test_summary(tmp_path, ktap, guest, strict, status, last):
    (tmp_path / "output").write_text(
        "".join(f"# {line}\n" for line in ktap.splitlines()) + "ok 1 runner\n")
    result = run(TOP / "scripts/lib/ktap-summary.sh", guest, tmp_path,
                 STRICT=strict)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (
        status, last)


def test_interrupted_build_and_two_at_once(kernel, tmp_path):
    def build(name):
        return subprocess.Popen(
            ["env", "--default-signal", TOP / "scripts/kernel/build.sh", "on",
             tmp_path / name, "kernel"], stderr=subprocess.PIPE, text=True)

    cache = succeed("bash", "-c", '. "$0" && echo "$CACHE"',
                    TOP / "scripts/lib/common.sh")
    os.remove(f"{cache}/trees/series/build/mm/workingset.o")
    first = build("first")
    assert any("Building" in line for line in first.stderr)
    second = build("second")
    assert any("Waiting for another run" in line for line in second.stderr)

    first.send_signal(signal.SIGINT)
    assert first.wait() == 130
    assert not (tmp_path / "first/bzImage").exists()
    assert second.wait() == 0
    (tmp_path / "job").write_text("true")
    succeed(BOOT, "--memory", "128", tmp_path / "second/bzImage",
            tmp_path / "job", tmp_path / "logs")


def test_no_qemu(boot, tmp_path):
    """And no apt, which would install it."""
    (tmp_path / "bin").mkdir()
    for file in Path("/usr/bin").iterdir():
        if not file.name.startswith(("qemu-", "apt")):
            (tmp_path / "bin" / file.name).symlink_to(file)
    for command in ([TOP / "scripts/run.sh"], boot("true")):
        result = run(*command, PATH=tmp_path / "bin")
        assert result.returncode == 1
        assert "qemu-system-x86" in result.stderr
        assert "Building" not in result.stderr


@pytest.mark.parametrize("script, variable, value", [
    ("run", "VARIANT", "mips"), ("stress", "VARIANT", "arm64"),
    ("stress", "DURATION", "1m"), ("matrix", "MATRIX", "vax"),
    ("each-patch", "FIRST", "0"), ("each-patch", "FIRST", "999"),
    ("boots", "BOOTS", "vax"), ("suites", "SUITES", "mm"),
    ("suites", "REPEATS", "0"),
    ("mail", "VERSION", "0"), ("mail", "SIGNOFF", "maybe")])
def test_bad_variables(script, variable, value):
    refused(run(TOP / f"scripts/{script}.sh", **{variable: value}),
            f"{variable}={value}")


def test_config_fragments(tmp_path):
    kconfig = TOP / "scripts/kernel/kconfig.sh"
    file = tmp_path / "config"
    file.write_bytes(b"\xef\xbb\xbfCONFIG_A=y\r\n\r\n# note\r\n CONFIG_B=n ")
    assert succeed(kconfig, "merge", file) == (
        "CONFIG_A=y\n# CONFIG_B is not set")

    file.write_text("CONFIG_A=y\nCONFIG_AB=y\nCONFIG_A=n\n")
    assert succeed(kconfig, "merge", file) == (
        "CONFIG_AB=y\n# CONFIG_A is not set")

    file.write_text("CONFIG_A=y\nCONFIG_B = y\n")
    refused(run(kconfig, "merge", file), "line 2")

    file.write_text("CONFIG_A=y\nCONFIG_B=y\n")
    result = subprocess.run(
        [kconfig, "check", file], capture_output=True, text=True,
        input="CONFIG_A=y\n# CONFIG_B is not set\nCONFIG_C=y\n")
    refused(result, "CONFIG_B", "CONFIG_C")
    assert "CONFIG_A" not in result.stderr
