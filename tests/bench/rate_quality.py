#!/usr/bin/python3
"""Chart perceived quality against size for each effort and for cjpeg, and print the bytes saved."""

from __future__ import annotations

import argparse
import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import charts
from contenders import Clip, convert

QUALITIES = (40, 50, 70, 82, 92)
PEER = "cjpeg"
SETTINGS = (PEER, "effort=fast mode=progressive", "effort=balanced", "effort=best mode=progressive")
METRICS = ("butteraugli_main", "ssimulacra_main")  # In Debian's libjxl-devtools.


def measure(photo: Image.Image, settings: str, quality: int, folder: Path) -> list[float]:
    """Bits a pixel, then each metric's distance, then the root mean square error."""
    photo.save(folder / "a.ppm")
    if settings == PEER:
        jpeg = subprocess.check_output([PEER, "-quality", str(quality), "a.ppm"], cwd=folder)
    else:
        caps = f"video/x-raw,format=RGBx,width={photo.width},height={photo.height},framerate=0/1"
        jpeg = convert(Clip(caps, [photo.convert("RGBX").tobytes()], photo.size),
                       f"jfifenc quality={quality} {settings}").frames[0]
    decoded = Image.open(io.BytesIO(jpeg))
    decoded.save(folder / "b.ppm")
    said = [subprocess.run([metric, "a.ppm", "b.ppm"], cwd=folder, check=True, capture_output=True)
            for metric in METRICS]
    error = np.sqrt(np.mean((np.asarray(decoded, float) - np.asarray(photo)) ** 2))
    distances = [float(done.stdout.split()[-1]) for done in said]
    return [8 * len(jpeg) / (photo.width * photo.height), *distances, error]


def log_ratio(ours: np.ndarray, peer: np.ndarray, metric: int) -> float:
    """The mean gap in log size between two curves, over the distances that both cover."""
    curves = [curve[np.argsort(curve[:, metric])].T for curve in (ours, peer)]
    span = np.linspace(max(c[metric][0] for c in curves), min(c[metric][-1] for c in curves))
    first, second = (np.interp(span, curve[metric], curve[0]) for curve in curves)
    return float(np.mean(first - second))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chart", type=Path, help="an SVG file to write")
    parser.add_argument("photos", nargs="+", type=Path)
    args = parser.parse_args()
    photos = [Image.open(path).convert("RGB") for path in args.photos]
    with tempfile.TemporaryDirectory() as folder:
        logs = {settings: np.log([[measure(photo, settings, quality, Path(folder))
                                   for quality in QUALITIES] for photo in photos])
                for settings in SETTINGS}
    print("| Bytes saved at equal | Butteraugli | SSIMULACRA | PSNR |\n| --- | --- | --- | --- |")
    for settings in SETTINGS[1:]:
        savings = (1 - np.exp(np.mean([log_ratio(ours, peer, metric) for ours, peer in
                                       zip(logs[settings], logs[PEER])])) for metric in (1, 2, 3))
        print(f"| `{settings}` |", " | ".join(f"{saving:.1%}" for saving in savings), "|")
    charts.lines(args.chart, ("Bits a pixel", "Butteraugli distance (lower is better)"), {
        settings: [(row[0], row[1]) for row in np.exp(log.mean(axis=0))]
        for settings, log in logs.items()})


if __name__ == "__main__":
    main()
