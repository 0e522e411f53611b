#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Check that includes point only the way that docs/architecture.md says, and that the files which
comments name exist."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
# Each layer, and the layers that it may include. Those may be used in turn, and so on down. A layer
# is a folder without its sub-folders, or a single file.
LAYERS = {
    "codec": {
        "jfif": "",
        "base": "jfif",
        "syntax": "base",
        "rtp": "syntax",
        "dsp": "base",
        "dsp/plain": "dsp",
        "dsp/tiers.c": "dsp/plain",
        "dsp/simd": "dsp",
        "dsp/x86": "dsp/simd",
        "dsp/arm": "dsp/simd",
        "colour": "dsp",
        "pixel": "syntax colour",
        "entropy": "syntax dsp",
        "entropy/read": "entropy",
        "entropy/lanes": "entropy/read",
        "entropy/write": "entropy",
        "decode/parse": "entropy/read",
        "decode": "decode/parse entropy/lanes pixel",
        "mend": "decode",
        "stream": "mend",
        "encode/code": "entropy/write",
        "encode/quantise": "entropy/write",
        "encode": "encode/code encode/quantise pixel",
        "encode/thumbnail": "encode",
        "encode/encoder.c": "encode/thumbnail",
        "recode": "stream encode",
    },
    "plugin": {
        "jfif": "",
        "common": "jfif",
        "metadata": "jfif",
        "reading": "common metadata",
        "writing": "common metadata",
        "decoder": "reading metadata",
        "encoder": "writing metadata",
        "transformer": "reading writing metadata",
        "parser": "reading writing",
        "depayloader": "common",
        "plugin.c": "decoder encoder parser transformer depayloader",
    },
}
CODEC_SYSTEM_HEADER = (r"(std\w+|assert|string|math|limits|inttypes|sys/(mman|auxv)|malloc"
                       r"|cpuid|immintrin|arm_neon)\.h")


def layer_of(tree: str, name: str) -> str:
    name = name.removeprefix("include/")
    return name if name in LAYERS[tree] else name.rpartition("/")[0]


def reach(tree: str, layer: str) -> set[str]:
    return {layer}.union(*(reach(tree, below) for below in LAYERS[tree][layer].split()))


def include_faults(tree: str, path: Path) -> Iterator[str]:
    layer = layer_of(tree, str(path.relative_to(ROOT / tree)))
    if layer not in LAYERS[tree]:
        yield "is in no known layer"
        return
    for bracket, header in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.M):
        if bracket == "<":
            allowed = tree == "plugin" or bool(re.fullmatch(CODEC_SYSTEM_HEADER, header))
        else:
            allowed = layer_of(tree, header) in reach(tree, layer)
        if not allowed:
            yield f"may not include {header}"


def comment_faults(path: Path, files: list[str]) -> Iterator[str]:
    for comment in re.findall(r"/\*.*?\*/", path.read_text(), re.S):
        for name in re.findall(r"[\w/]+\.(?:c|h|py|md|build)\b", comment):
            if not any(file.endswith(f"/{name}") for file in files):
                yield f"names {name}, which does not exist"


def circle_faults(tree: str) -> Iterator[str]:
    """A header and its source count as one."""
    uses: dict[str, set[str]] = {}
    for path in ROOT.glob(f"{tree}/**/*.[ch]"):
        name = str(path.relative_to(ROOT / tree).with_suffix(""))
        uses.setdefault(name, set()).update(
            set(re.findall(r'^#include "(.*)\.h"', path.read_text(), re.M)) - {name})
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield f"{tree} has includes in a circle: {', '.join(error.args[1])}"


def faults() -> Iterator[str]:
    files = [str(path) for tree in (*LAYERS, "tests", "docs") for path in (ROOT / tree).rglob("*")]
    for tree in LAYERS:
        yield from circle_faults(tree)
        for path in sorted(ROOT.glob(f"{tree}/**/*.[ch]")):
            for fault in (*include_faults(tree, path), *comment_faults(path, files)):
                yield f"{path.relative_to(ROOT)} {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
