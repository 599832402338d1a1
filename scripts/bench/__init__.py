# SPDX-License-Identifier: GPL-2.0
"""The benchmark's driver. scripts/bench.sh starts it."""


class BadInput(Exception):
    """Something that the user has to put right. The message says what."""
