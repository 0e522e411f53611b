#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Show how well the model behind max-cost holds, on the costliest small files that are accepted.

For each kind of file this finds the largest picture that is not refused at default settings, and
gives the CPU time and peak memory of decoding it. Blank A3 pages at 600 dpi follow.
"""

from __future__ import annotations

import itertools
import os
import struct
import subprocess
import tempfile
from pathlib import Path
from typing import Callable, Iterator

SOI, EOI = b"\xff\xd8", b"\xff\xd9"
DHP, EXP = 0xde, 0xdf
Maker = Callable[[int], bytes]


def segment(code: int, payload: bytes) -> bytes:
    return struct.pack(">BBH", 0xff, code, len(payload) + 2) + payload


def frame(code: int, bits: int, side: int, factors: tuple[int, ...]) -> bytes:
    components = b"".join(bytes((c, hv, 0)) for c, hv in enumerate(factors))
    return segment(code, struct.pack(">BHHB", bits, side, side, len(factors)) + components)


def scan(count: int, first: int, last: int, bits: int = 0) -> bytes:
    parts = b"".join(bytes((c, 0)) for c in range(count))
    return segment(0xda, bytes([count]) + parts + bytes((first, last, bits)))


TABLE = segment(0xdb, b"\0" + b"\1" * 64)
# One code each: a DC difference of 0, and the longest run of empty blocks.
HUFFMAN = b"".join(segment(0xc4, bytes([slot, 1] + [0] * 15 + [symbol]))
                   for slot, symbol in ((0, 0), (0x10, 0xe0)))


def empty(sof: int, bits: int, factors: tuple[int, ...], repeats: int = 0) -> Maker:
    """Arithmetic coding, in which no data is a whole scan. `repeats` adds frames or scans."""
    def make(side: int) -> bytes:
        count, body = len(factors), frame(0xc0 + sof, bits, side, factors)
        if sof == 10:
            body += scan(count, 0, 0) + scan(1, 1, 63, 1) + scan(1, 1, 63, 0x10) * repeats
        else:
            head = scan(count, 1, 0) if sof == 11 else scan(count, 0, 63)
            again = segment(EXP, b"\0") + frame(0xc4 + sof, bits, side, factors) + head
            body = (frame(DHP, bits, side, factors) if repeats else b"") + body + head
            body += again * repeats
        return SOI + TABLE + body + EOI
    return make


def huffman_refinements(side: int) -> bytes:
    blocks = ((side + 7) // 8) ** 2
    runs = bytes(2 * (blocks // 16384 + 1))
    return (SOI + TABLE + HUFFMAN + frame(0xc2, 8, side, (0x11,)) + scan(1, 0, 0) + b"\0" +
            (scan(1, 1, 63, 0x10) + runs) * 499 + EOI)


def many(maker: Maker, side: int) -> bytes:
    return maker(side) * (99999 // len(maker(side)))


GREY, COLOUR, ODD, INKS = (0x11,), (0x22, 0x11, 0x11), (0x33, 0x21, 0x12), (0x11,) * 4
KINDS = {
    "sequential grey": empty(9, 8, GREY),
    "sequential 4:2:0": empty(9, 8, COLOUR),
    "sequential CMYK": empty(9, 8, INKS),
    "sequential, odd sampling": empty(9, 8, ODD),
    "12-bit grey": empty(9, 12, GREY),
    "12-bit 4:2:0": empty(9, 12, COLOUR),
    "12-bit CMYK, odd sampling": empty(9, 12, ODD + GREY),
    "lossless grey": empty(11, 16, GREY),
    "lossless RGB": empty(11, 8, (0x11,) * 3),
    "lossless CMYK, 16 bits": empty(11, 16, INKS),
    "500 arithmetic scans": empty(10, 8, GREY, 498),
    "500 Huffman scans": huffman_refinements,
    "2 DCT frames": empty(9, 8, GREY, 1),
    "500 DCT frames": empty(9, 12, COLOUR, 499),
    "500 lossless frames": empty(11, 16, INKS, 499),
}


def launch(pipeline: str) -> tuple[str, float, int]:
    """What it printed, its CPU seconds and its peak megabytes."""
    with subprocess.Popen(["gst-launch-1.0", *pipeline.split()], text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as process:
        assert process.stdout
        said = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return said, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1000


def decode(data: bytes) -> tuple[str, float, int]:
    Path("in.jpg").write_bytes(data)
    return launch("filesrc location=in.jpg ! jfifdec ! fakesink async=false")


def largest_side(maker: Maker) -> int:
    low, high = 8, 16385
    while high - low > low // 30 + 1:
        middle = (low + high) // 2
        said = decode(maker(middle))[0]
        is_refused = "max-cost" in said or "next to no data" in said
        low, high = (low, middle) if is_refused else (middle, high)
    return low


def blank_pages() -> Iterator[tuple[str, bytes]]:
    modes = (("sequential", 8), ("progressive", 8), ("sequential", 12), ("progressive", 12),
             ("lossless", 8), ("lossless", 16))
    for (mode, bits), levels in itertools.product(modes, (1, 6)):
        settings = f"mode={mode} precision={bits} hierarchy-levels={levels}"
        launch("videotestsrc num-buffers=1 pattern=white ! "
               "video/x-raw,format=GRAY8,width=7016,height=9921 ! "
               f"jfifenc arithmetic=true {settings} ! filesink location=page.jpg")
        yield f"A3, {settings}", Path("page.jpg").read_bytes()


def files() -> Iterator[tuple[str, bytes]]:
    for name, maker in KINDS.items():
        side = largest_side(maker)
        yield f"{name}, {side} square", maker(side)
    for side in (8, 500, 4000):
        yield f"many pictures, {side} square", many(KINDS["sequential 4:2:0"], side)
    yield from blank_pages()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, data in files():
            said, seconds, megabytes = decode(data)
            print(f"{name:56}{len(data):7} bytes{seconds:6.2f} s{megabytes:5} MB",
                  "refused in part or whole" if "max-cost" in said else "", flush=True)


if __name__ == "__main__":
    main()
