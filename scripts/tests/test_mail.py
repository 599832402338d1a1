# SPDX-License-Identifier: GPL-2.0
"""make mail, and the mail's way through SMTP on loopback back into git."""

import email
import mailbox
import os
import shlex
import shutil
import socket
from email.policy import default
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller

from conftest import TOP, git, refused, run, succeed

MAIL = TOP / "scripts/mail.sh"
PATCHES = sorted(TOP.glob("patches/*.patch"))
SENDER = "Tëst Sender <sender@example.invalid>"


@pytest.fixture(autouse=True)
def identity(tmp_path, monkeypatch):
    """None of the real user's settings, for mail above all, are read."""
    for name in os.environ:
        if name.startswith(("GIT_", "XDG_")) or name == "EMAIL":
            monkeypatch.delenv(name)
    (tmp_path / "home").mkdir()
    (tmp_path / "home/.gitconfig").write_text(
        "[user]\nname = Tëst Sender\nemail = sender@example.invalid\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "home/.gitconfig"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("OUT", str(tmp_path / "my mail"))


def write_mail(**variables):
    """The command that is printed, and the messages."""
    command = shlex.split(succeed(MAIL, **variables).splitlines()[-1])
    return command, [
        email.message_from_bytes(file.read_bytes(), policy=default)
        for file in sorted(Path(command[-1]).iterdir())]


@pytest.fixture
def sink(tmp_path):
    """An SMTP server that writes a mailbox, and relays nothing."""
    class Handler:
        async def handle_DATA(self, server, session, envelope):
            box = mailbox.mbox(tmp_path / "mbox")
            box.add(envelope.content.replace(b"\r\n", b"\n"))
            box.close()
            return "250 OK"

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = Controller(Handler(), hostname="127.0.0.1", port=port)
    server.start()
    yield port
    server.stop()


def test_defaults(tree):
    _, (cover, *patches) = write_mail()
    assert cover["Subject"].startswith(f"[RFC PATCH 00/{len(PATCHES)}] mm: ")
    assert "HERE ***" not in cover.as_string()
    assert (f"base-commit: {git(tree, 'rev-parse', 'HEAD')}"
            in cover.get_content())
    assert len(patches) == len(PATCHES)
    for patch in patches:
        assert patch["From"] == SENDER
        assert patch["In-Reply-To"] == cover["Message-Id"]
        assert "akpm@linux-foundation.org" in patch["To"]
        assert "linux-mm@kvack.org" in patch["Cc"]
        assert "Signed-off-by" not in patch.get_content()


def test_options_and_a_tarball(tree, tarball):
    _, (cover, *patches) = write_mail(RFC=0, VERSION=3, SIGNOFF=1,
                                      KERNEL=tarball)
    assert cover["Subject"].startswith("[PATCH v3 00/")
    assert "base-commit:" not in cover.get_content()
    sender = patches[0]["From"]
    for patch in patches:
        assert (f"Assisted-by: LLM\nSigned-off-by: {sender}\n---\n"
                in patch.get_content())


def test_sets_add_up_to_the_series(tree):
    def subjects(messages):
        return [message["Subject"].partition("] ")[2] for message in messages]

    whole, *wanted = subjects(write_mail()[1])
    found, titles = [], {whole}
    for part in ("fixes", "model", "balance"):
        _, (cover, *patches) = write_mail(PART=part)
        text = cover.get_content()
        assert f"0/{len(patches)}] " in cover["Subject"]
        assert text.count("prerequisite-patch-id:") == len(found)
        assert "large language model" in text
        assert ("MGLRU-FG" in text) == (part != "fixes")
        titles.update(subjects([cover]))
        found += subjects(patches)
    assert found == wanted
    assert len(titles) == 4


def test_set_is_found_ahead_of_more_subjects_than_a_pipe_holds(tmp_path):
    shutil.copytree(TOP / "scripts", tmp_path / "scripts")
    (tmp_path / "patches").mkdir()
    (tmp_path / "patches/sets.txt").write_text("all first\n")
    for number, subject in enumerate(["first", *["long" * 20_000] * 8]):
        (tmp_path / f"patches/{number}.patch").write_text(
            f"Subject: [PATCH] {subject}\n\n")
    assert succeed(tmp_path / "scripts/kernel/set-range.sh", "all") == "0 9"


def test_unknown_set(tree, tmp_path):
    refused(run(MAIL, PART="end"), "'end'", "fixes model balance")
    assert not (tmp_path / "my mail").exists()


def test_no_identity(tree, tmp_path):
    (tmp_path / "home/.gitconfig").write_text("")
    refused(run(MAIL), "user.email")
    assert not (tmp_path / "my mail").exists()


def test_round_trip(tree, sink, tmp_path):
    command, _ = write_mail(SIGNOFF=1)
    succeed(*command, "--confirm=never", "--smtp-server=127.0.0.1",
            f"--smtp-server-port={sink}", "--smtp-domain=localhost", cwd=tree)
    cover, *patches = mailbox.mbox(tmp_path / "mbox")
    assert len(patches) == len(PATCHES)

    def tree_after(*files, options=()):
        git(tree, "checkout", "-q", "--detach", "v7.3")
        git(tree, "am", *options, *files)
        return git(tree, "rev-parse", "HEAD:")

    wanted = tree_after(*PATCHES)
    assert tree_after(tmp_path / "mbox", options=["--empty=drop"]) == wanted
    assert git(tree, "log", "-1", "--format=%an <%ae>") == SENDER

    (tmp_path / "b4").mkdir()
    succeed("b4", "--offline-mode", "am", "-m", tmp_path / "mbox",
            "-o", tmp_path / "b4", cover["Message-Id"], cwd=tree)
    assert tree_after(*tmp_path.glob("b4/*.mbx")) == wanted
