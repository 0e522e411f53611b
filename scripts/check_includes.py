#!/usr/bin/python3
"""Check that includes point only the way that docs/architecture.md says."""

import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
# From the bottom up. A folder may include its own headers, and those of any layer below.
LAYERS = {
    "codec": [{"jfif"}, {"base"}, {"syntax", "dsp"}, {"entropy", "pixel"}, {"decode", "encode"}],
    "plugin": [{"jfif"}, {"common"}, {"decoder", "encoder"}, {"plugin.c"}],
}
CODEC_SYSTEM_HEADER = (r"(std\w+|assert|string|math|limits|inttypes|sys/mman"
                       r"|cpuid|immintrin|arm_neon)\.h")


def may_include(tree: str, folder: str, header: str) -> bool:
    target = header.split("/")[0]
    depth = next(i for i, layer in enumerate(LAYERS[tree]) if folder in layer)
    return target == folder or any(target in layer for layer in LAYERS[tree][:depth])


def faults(tree: str) -> Iterator[str]:
    for path in sorted(ROOT.glob(f"{tree}/**/*.[ch]")):
        folder = path.relative_to(ROOT / tree).parts[0].replace("include", "jfif")
        for bracket, header in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.M):
            if bracket == "<":
                allowed = tree == "plugin" or bool(re.fullmatch(CODEC_SYSTEM_HEADER, header))
            else:
                allowed = may_include(tree, folder, header)
            if not allowed:
                yield f"{path.relative_to(ROOT)} may not include {header}"


if __name__ == "__main__":
    sys.exit("\n".join(fault for tree in LAYERS for fault in faults(tree)) or 0)
