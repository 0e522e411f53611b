#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Count the single tests in Meson's log, whose programs each print TAP lines."""

import json
import re
import sys
from pathlib import Path


def main() -> int:
    passed = failed = 0
    for line in Path(sys.argv[1]).read_text().splitlines():
        program = json.loads(line)
        output = program.get("stdout", "")
        skips = re.findall(r"^ok.*# SKIP (.*)", output, re.MULTILINE)
        for reason in skips:
            print(f"Skipped in {program['name']}: {reason}")
        results = len(re.findall(r"^ok\b", output, re.MULTILINE))
        passed += results - len(skips)
        if program["result"] != "OK" or results == 0:
            print(f"--- {program['name']}\n{output}\n{program.get('stderr', '')}")
            failed += max(len(re.findall(r"^not ok\b", output, re.MULTILINE)), 1)
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
