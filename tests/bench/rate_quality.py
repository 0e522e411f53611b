#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Chart perceived quality against size for each effort and for cjpeg, and print the bytes saved."""

from __future__ import annotations

import argparse
import io
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

import charts
from contenders import Clip, convert

sys.path.append(str(Path(__file__).resolve().parents[1] / "fit"))
import metrics  # noqa: E402

QUALITIES = (40, 50, 70, 82, 92)
PEER = "cjpeg"
SETTINGS = (PEER, "effort=fast mode=progressive", "effort=balanced", "effort=best",
            "effort=best mode=progressive", "effort=best mode=progressive subsampling=adaptive")
CHARTED = (PEER, "effort=balanced", "effort=best mode=progressive")


def encode(photo: Image.Image, settings: str, quality: int) -> bytes:
    if settings == PEER:
        ppm = io.BytesIO()
        photo.save(ppm, "PPM")
        return subprocess.check_output([PEER, "-quality", str(quality)], input=ppm.getvalue())
    caps = f"video/x-raw,format=RGBx,width={photo.width},height={photo.height},framerate=0/1"
    return convert(Clip(caps, [photo.convert("RGBX").tobytes()], photo.size),
                   f"jfifenc quality={quality} {settings}").frames[0]


def curves_of(photo: Image.Image) -> np.ndarray:
    """By setting and quality: the logarithms of bits a pixel, and of each metric's distance."""
    judge = metrics.Judge(photo)

    def measure(jpeg: bytes) -> np.ndarray:
        similarity = metrics.ms_ssim(photo, Image.open(io.BytesIO(jpeg)).convert("RGB"))
        return np.append(judge.measure(jpeg), np.log(1 - similarity))

    logs = np.array([[measure(encode(photo, settings, quality)) for quality in QUALITIES]
                     for settings in SETTINGS])
    logs[..., 0] += np.log(8 / (photo.width * photo.height))
    return logs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chart", type=Path, help="an SVG file to write")
    parser.add_argument("photos", nargs="+", type=Path)
    args = parser.parse_args()
    logs = np.array([curves_of(Image.open(path).convert("RGB")) for path in args.photos])
    print("| Bytes saved at equal |", " | ".join(metrics.NAMES), "| MS-SSIM |\n|" + " --- |" * 4)
    for index, settings in list(enumerate(SETTINGS))[1:]:
        gaps = [[metrics.log_size_ratio(curves[index], curves[0], metric) for metric in (1, 2, 3)]
                for curves in logs]
        savings = 1 - np.exp(np.mean(gaps, axis=0))
        print(f"| `{settings}` |", " | ".join(f"{saving:.1%}" for saving in savings), "|")
    charts.lines(args.chart, ("Bits a pixel", "Butteraugli distance (lower is better)"), {
        settings: [(bits, distance) for bits, _, distance, _ in np.exp(curve)]
        for settings, curve in zip(SETTINGS, logs.mean(axis=0)) if settings in CHARTED})


if __name__ == "__main__":
    main()
