# SPDX-License-Identifier: MIT
"""Our codec against libjpeg-turbo on each kind of CPU: timed on this x86, and modelled for ARM."""

from __future__ import annotations

import os
import platform
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

import arm_model

ROOT = Path(__file__).resolve().parents[2]
JOBS = {"yuv422": "Decoding 4:2:2 to planes", "bgrx": "Decoding 4:2:0 to BGRx",
        "i420": "Encoding I420"}
COLOUR_JOBS = {"yuv422+": "4:2:2 to limited range", "bgrx+": "Display P3 to BGRx",
               "i420+": "Encoding 10-bit PQ"}
# Each tier, and the variable that holds libjpeg-turbo to what such a CPU would give it.
TIERS = {"avx512": ("x86, AVX-512", ""), "avx2": ("x86, AVX2", ""),
         "sse4": ("x86, SSE4", "JSIMD_FORCESSE2"), "c": ("Plain C", "JSIMD_FORCENONE")}
ARMS = {"arm64": ("64-bit ARM: modelled cycles", "aarch64-linux-gnu", "aarch64.ini"),
        "armhf": ("32-bit ARM: counted instructions", "arm-linux-gnueabihf", "armhf.ini")}
Table = dict[str, dict[str, float]]


def call(*command: object, folder: Path | None = None, more: dict[str, str] | None = None) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          cwd=folder, env={**os.environ, **(more or {})})
    if done.returncode:
        raise SystemExit(done.stdout + done.stderr)
    return done.stdout


def build(work: Path, compiler: str, options: list[str], turbo: list[object]) -> Path:
    """The codec as users get it, with no assertions."""
    if not (work / "codec").exists():
        call("meson", "setup", work / "codec", ROOT, "-Dplugin=false", *options)
    call("ninja", "-C", work / "codec")
    call(compiler, "-O2", f"-I{ROOT}/codec/include", ROOT / "tests/bench/one_job.c",
         work / "codec/codec/libjfif-codec.a", *turbo, "-lm", "-o", work / "one_job")
    return work / "one_job"


def fetch_turbo(arch: str, work: Path) -> list[object]:
    """Unpacks Debian's build for that architecture, and leaves the system's packages alone."""
    turbo = work / "turbo"
    if not turbo.exists():
        (work / "lists/partial").mkdir(parents=True, exist_ok=True)
        apt = ["apt-get", f"-oAPT::Architecture={arch}", f"-oAPT::Architectures={arch}",
               f"-oDir::State::Lists={work}/lists", f"-oDir::Cache={work}/cache"]
        call(*apt, "update")
        call(*apt, "download", "libturbojpeg0-dev", folder=work)
        call("dpkg", "-x", next(work.glob("*.deb")), turbo)
    return ["-static", f"-I{turbo}/usr/include", *turbo.glob("usr/lib/*/libturbojpeg.a")]


def write_input(job: str, pixels: np.ndarray, path: Path) -> list[str]:
    """Returns one_job's arguments for it."""
    picture = Image.fromarray(pixels)
    if job.startswith("i420"):
        luma, *chroma = picture.convert("YCbCr").split()
        path.write_bytes(luma.tobytes() + b"".join(plane.reduce(2).tobytes() for plane in chroma))
    else:
        picture.save(path, "JPEG", quality=85, subsampling=1 if "422" in job else 2)
    return [job, str(path), str(picture.width), str(picture.height)]


def time_x86(photos: list[np.ndarray], rounds: int, work: Path) -> Table:
    if platform.machine() != "x86_64":
        return {}
    program, table = build(work / "x86", "gcc", [], ["-lturbojpeg"]), {}
    for tier, (name, limit) in TIERS.items():
        more = {"JFIF_CPU": tier, **({limit: "1"} if limit else {})}
        if call(work.parent / "tests/scripts/print-tier", more=more).strip() != tier:
            continue
        row = {}
        for job, title in JOBS.items():
            totals = np.zeros(2)
            for photo in photos:
                arguments = write_input(job, photo, work / "input")
                totals += np.min([[float(call(program, who, *arguments, 8, more=more))
                                   for who in ("ours", "turbo")] for _ in range(rounds)], axis=0)
            row[title] = totals[1] / totals[0]
        table[name] = row
    return table


def model_arm(photos: list[np.ndarray], work: Path, jobs: dict[str, str]) -> Table:
    """On one 640x480 frame, made of strips from the photos."""
    mosaic = np.vstack([photos[i % len(photos)][160 * i + 96:][:80, 640:1280] for i in range(6)])
    table: Table = {}
    for arch, (name, triple, cross_file) in ARMS.items():
        program = build(work / arch, f"{triple}-gcc", [f"--cross-file={ROOT}/scripts/{cross_file}"],
                        fetch_turbo(arch, work / arch))
        for job, title in jobs.items():
            arguments = write_input(job, mosaic, work / "input")
            commands = [[str(program), who, *arguments, "2"] for who in ("ours", "turbo")]
            with ThreadPoolExecutor(2) as pool:
                ours, turbo = pool.map(arm_model.costs, commands, [arch == "arm64"] * 2)
            table.setdefault(name, {})[title] = statistics.geometric_mean(
                theirs / mine for mine, theirs in zip(ours, turbo))
    return table


def race(photos: list[np.ndarray], rounds: int, converts: bool = False) -> Table:
    """Speed over libjpeg-turbo's, by CPU and job. If ours converts colours, only on ARM."""
    work = Path(os.environ["JFIF_BUILD"], "cpu-race")
    work.mkdir(exist_ok=True)
    full_hd = [np.tile(photo, (1080 // len(photo) + 1, 1920 // len(photo[0]) + 1, 1))[:1080, :1920]
               for photo in photos]
    if converts:
        return model_arm(full_hd, work, COLOUR_JOBS)
    return {**time_x86(full_hd, rounds, work), **model_arm(full_hd, work, JOBS)}
