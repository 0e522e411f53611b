# SPDX-License-Identifier: MIT
"""Counts the instructions that an ARM program executes, and estimates their cycles.

qemu-user logs each block of code as it translates it, and again each time it runs, which gives
exact counts. For 64-bit programs, stretches from all over that trace go through llvm-mca as
straight-line code, so that dependencies between blocks count. The trace also drives a toy branch
predictor: 4,096 two-bit counters, indexed by address and history.

The cycles are good for comparing two programs, and not for promising a frame rate: every load hits
L1, no load waits for a store, and fetching is free. LLVM models the Cortex-A72 as an A57.
"""

from __future__ import annotations

import os
import random
import re
import statistics
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

LLVM_VERSION = 19  # Older ones have no model of the Neoverse N1.
CORES = ("cortex-a55", "cortex-a72", "neoverse-n1")
CYCLES_PER_MISS, SAMPLES = 10, 150
STRETCH = 2000  # Instructions in one sample, over which filling the pipeline costs about 1%.
CONDITIONAL = re.compile(r"cbn?z|tbn?z|b\.?(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)(\.w)?")


@dataclass(eq=False)
class Block:
    function: str
    start: int = 0
    end: int = 0
    conditional: bool = False
    words: list[int] = field(default_factory=list)


def trace(command: list[str], qemu: list[str]) -> Iterator[Block]:
    """Yields the blocks in the order in which they run."""
    reader, writer = os.pipe()
    logging = [*qemu, "-d", "in_asm,exec,nochain", "-D", f"/dev/fd/{writer}"]
    with subprocess.Popen([*logging, *command], pass_fds=[writer], stdout=subprocess.DEVNULL,
                          env={**os.environ, "JSIMD_FORCENEON": "1"}) as run:
        os.close(writer)
        blocks: dict[str, Block] = {}
        fresh = None
        with open(reader, encoding="utf-8") as log:
            for line in log:
                if line.startswith("Trace"):
                    if fresh:
                        blocks[line], fresh = fresh, None
                    yield blocks[line]
                elif line.startswith("IN:"):
                    fresh = Block(line[3:].strip() or "(no symbol)")
                elif fresh and (found := re.match(r"0x(\w+):  (\w+(?: \w{4})?) +(\S+)", line)):
                    address, code = int(found[1], 16), found[2].replace(" ", "")
                    fresh.start, fresh.end = fresh.start or address, address + len(code) // 2
                    fresh.conditional = bool(CONDITIONAL.fullmatch(found[3]))
                    fresh.words.append(int(code, 16))
    if run.returncode:
        sys.exit(f"the program ended with status {run.returncode}")


def between(blocks: list[Block], function: str) -> list[Block]:
    entry = next((block.start for block in blocks if block.function == function), None)
    calls = [i for i, block in enumerate(blocks) if block.start == entry]
    if len(calls) < 2:
        sys.exit(f"{function} was not called twice")
    return blocks[calls[-2] + 1:calls[-1]]


def branch_misses(blocks: list[Block]) -> int:
    counters, history, misses = [1] * 4096, 0, 0
    for block, following in zip(blocks, blocks[1:]):
        if block.conditional:
            taken, slot = following.start != block.end, (block.end // 4 ^ history << 4) % 4096
            misses += taken != (counters[slot] > 1)
            counters[slot] = min(3, counters[slot] + 1) if taken else max(0, counters[slot] - 1)
            history = (history * 2 + taken) % 256
    return misses


def llvm(tool: str, options: list[str], text: str) -> str:
    program = f"{tool}-{LLVM_VERSION}"
    command = [program, *options]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{program} failed: {done.stderr[:500]}")
    return done.stdout


def sampled_assembly(blocks: list[Block], samples: int) -> str:
    words = [word for block in blocks for word in block.words]
    # The jitter keeps the samples from falling into step with the rows of a picture.
    step, jitter = max(STRETCH, len(words) // samples), random.Random(0).randint
    firsts = range(0, max(1, len(words) - step + 1), step)
    starts = [first + jitter(0, step - STRETCH) for first in firsts]
    stretches = [words[start:start + STRETCH] for start in starts]
    used = sorted({word for stretch in stretches for word in stretch})
    code = "\n".join(" ".join(map(hex, word.to_bytes(4, "little"))) for word in used)
    listing = llvm("llvm-mc", ["--disassemble", "-triple=aarch64"], code).splitlines()
    lines = [line.strip() for line in listing if line.strip() != ".text"]
    if len(lines) != len(used):
        sys.exit("the program ran instructions beyond ARMv8.0")
    # llvm-mca would charge 100 cycles for each call.
    text = {word: re.sub(r"^bl(r?)\b", r"b\1", line) for word, line in zip(used, lines)}
    regions = ("\n".join(text[word] for word in stretch) for stretch in stretches)
    return "".join(f"# LLVM-MCA-BEGIN\n{region}\n# LLVM-MCA-END\n" for region in regions)


def cycles_per_instruction(assembly: str, cpu: str) -> list[float]:
    options = ["-mtriple=aarch64", f"-mcpu={cpu}", "-iterations=1"]
    report = llvm("llvm-mca", [*options, "-instruction-info=0", "-resource-pressure=0"], assembly)
    regions = re.findall(r"Instructions: +(\d+)\s+Total Cycles: +(\d+)", report)
    return [int(cycles) / int(count) for count, cycles in regions]


def costs(command: list[str], is_64_bit: bool) -> list[float]:
    """Between the last two calls of mark(): cycles on each core, or for 32 bits instructions."""
    # On qemu's default CPU, the C library would choose routines that small cores cannot run.
    qemu = "qemu-aarch64 -cpu cortex-a53" if is_64_bit else "qemu-arm -cpu cortex-a7"
    blocks = between(list(trace(command, qemu.split())), "mark")
    instructions = sum(len(block.words) for block in blocks)
    if not is_64_bit:
        return [instructions]
    assembly, misses = sampled_assembly(blocks, SAMPLES), branch_misses(blocks)
    return [instructions * statistics.mean(cycles_per_instruction(assembly, core))
            + CYCLES_PER_MISS * misses for core in CORES]
