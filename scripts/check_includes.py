#!/usr/bin/python3
"""Check that includes point only the way that docs/architecture.md says."""

import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
LAYERS = [{"jfif"}, {"base"}, {"syntax", "dsp"}, {"entropy", "pixel"}, {"decode", "encode"}]
SYSTEM_HEADER = r"(std\w+|string|math|limits|inttypes|immintrin|arm_neon)\.h"


def may_include(folder: str, header: str) -> bool:
    target = header.split("/")[0]
    if folder == "plugin":
        return target == "jfif" or "/" not in header
    depth = next(i for i, layer in enumerate(LAYERS) if folder in layer)
    return target == folder or any(target in layer for layer in LAYERS[:depth])


def faults() -> Iterator[str]:
    for path in sorted([*ROOT.glob("codec/**/*.[ch]"), *ROOT.glob("plugin/*.[ch]")]):
        parts = path.relative_to(ROOT).parts
        folder = "plugin" if parts[0] == "plugin" else parts[1].replace("include", "jfif")
        for bracket, header in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.M):
            if bracket == "<":
                allowed = folder == "plugin" or bool(re.fullmatch(SYSTEM_HEADER, header))
            else:
                allowed = may_include(folder, header)
            if not allowed:
                yield f"{path.relative_to(ROOT)} may not include {header}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
