# SPDX-License-Identifier: MIT
"""Runs a script's test_ functions, each in a folder of its own, and prints TAP lines."""

import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class Skip(Exception):
    pass


def shell(command):
    done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def main(names):
    failed = False
    for name, test in list(names.items()):
        if not name.startswith("test_"):
            continue
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                test()
                print(f"ok {name}")
            except Skip as reason:
                print(f"ok # SKIP {name}: {reason}")
            except Exception:
                print(f"{traceback.format_exc()}not ok {name}")
                failed = True
            os.chdir(ROOT)
    sys.exit(failed)
