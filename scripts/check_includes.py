#!/usr/bin/python3
"""Check that includes point only the way that docs/architecture.md says, and that the files which
comments name exist."""

import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
# Each room, and the rooms that it may include. Those may be used in turn, and so on down. A room is
# a folder without its sub-folders, or a single file.
ROOMS = {
    "codec": {
        "jfif": "",
        "base": "jfif",
        "syntax": "base",
        "dsp": "base",
        "dsp/plain": "dsp",
        "dsp/kernels.c": "dsp/plain",
        "dsp/simd": "dsp",
        "dsp/x86": "dsp/simd",
        "dsp/arm": "dsp/simd",
        "pixel": "syntax dsp",
        "entropy": "syntax dsp",
        "entropy/read": "entropy",
        "entropy/lanes": "entropy/read",
        "entropy/write": "entropy",
        "decode/parse": "entropy/read",
        "decode/mend": "entropy/lanes pixel",
        "decode/reconstruct": "decode/parse decode/mend",
        "decode": "decode/reconstruct",
        "encode/code": "entropy/write",
        "encode/quantise": "entropy/write",
        "encode": "encode/code encode/quantise pixel",
        "encode/thumbnail": "encode",
        "encode/encoder.c": "encode/thumbnail",
        "recode": "decode encode",
    },
    "plugin": {
        "jfif": "",
        "common": "jfif",
        "metadata": "jfif",
        "reading": "common",
        "writing": "common metadata",
        "decoder": "reading metadata",
        "encoder": "writing metadata",
        "transformer": "reading writing metadata",
        "plugin.c": "decoder encoder transformer",
    },
}
CODEC_SYSTEM_HEADER = (r"(std\w+|assert|string|math|limits|inttypes|sys/(mman|auxv)|malloc"
                       r"|cpuid|immintrin|arm_neon)\.h")


def room_of(tree: str, name: str) -> str:
    name = name.removeprefix("include/")
    return name if name in ROOMS[tree] else name.rpartition("/")[0]


def reach(tree: str, room: str) -> set[str]:
    return {room}.union(*(reach(tree, below) for below in ROOMS[tree][room].split()))


def include_faults(tree: str, path: Path) -> Iterator[str]:
    room = room_of(tree, str(path.relative_to(ROOT / tree)))
    if room not in ROOMS[tree]:
        yield "is in no known room"
        return
    for bracket, header in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.M):
        if bracket == "<":
            allowed = tree == "plugin" or bool(re.fullmatch(CODEC_SYSTEM_HEADER, header))
        else:
            allowed = room_of(tree, header) in reach(tree, room)
        if not allowed:
            yield f"may not include {header}"


def comment_faults(path: Path, files: list[str]) -> Iterator[str]:
    for comment in re.findall(r"/\*.*?\*/", path.read_text(), re.S):
        for name in re.findall(r"[\w/]+\.(?:c|h|py|md|build)\b", comment):
            if not any(file.endswith(f"/{name}") for file in files):
                yield f"names {name}, which does not exist"


def faults() -> Iterator[str]:
    files = [str(path) for tree in (*ROOMS, "tests", "docs") for path in (ROOT / tree).rglob("*")]
    for tree in ROOMS:
        for path in sorted(ROOT.glob(f"{tree}/**/*.[ch]")):
            for fault in (*include_faults(tree, path), *comment_faults(path, files)):
                yield f"{path.relative_to(ROOT)} {fault}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
