#!/usr/bin/python3
"""Fit the constants of effort=balanced and effort=best, and write codec/encode/quantise/tuning.c.

The aim is the fewest bytes at equal perceived quality, with each quality number looking as it does
at effort=fast. Quality is butteraugli's 3-norm and, so that no one metric is gamed, SSIMULACRA
(both in Debian's libjxl-devtools). The search is stochastic gradient descent: each step compares
two opposite nudges of every constant on a few random crops. It starts from what tuning.c holds.
"""

from __future__ import annotations

import argparse
import io
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

TUNING_C = Path(__file__).resolve().parents[2] / "codec/encode/quantise/tuning.c"
FIELDS = {  # In the order of tuning.h: (count, a useful nudge)
    "dc_step": (3, 0.15), "ac_step": (3, 0.1), "dc_response": (2, 0.1), "ac_response": (2, 0.08),
    "slope": (2, 0.25), "curve": (2, 0.4), "diagonal": (2, 0.15), "slope_response": (2, 0.2),
    "chroma_sharpening": (1, 0.2), "thrift": (2, 0.25), "thrift_response": (2, 0.2),
    "own_detail": (1, 0.25), "least_nearby_detail": (1, 0.25), "mean_nearby_detail": (1, 0.25),
    "brightness": (1, 0.4), "extreme_brightness": (1, 0.6), "chroma_masking": (1, 0.3),
    "thrift_slope": (2, 0.5), "empty_block_bits": (2, 1.5), "rounding": (1, 0.15),
}
NUDGES = np.array([nudge for count, nudge in FIELDS.values() for _ in range(count)])
EFFORTS = {"balanced": 1, "best": 2}
# Each metric's command, its weight, and the log bytes that a unit of its log distance is worth.
METRICS = (("butteraugli_main", 0.85, 1.35), ("ssimulacra_main", 0.15, 0.85))
DRIFT_PENALTY = 0.6
SIDE = 384
PAIRS_PER_STEP = 4


@dataclass
class Trial:
    encoder: Path
    folder: Path
    picture: Image.Image
    quality: int

    def measure(self, effort: int, numbers: np.ndarray) -> np.ndarray:
        """The logarithms of the size and of each metric's distance."""
        arguments = [effort, *self.picture.size, self.quality, *numbers]
        jpeg = subprocess.run([str(self.encoder), *map(str, arguments)], check=True,
                              input=self.picture.tobytes(), capture_output=True).stdout
        self.picture.save(self.folder / "a.ppm")
        Image.open(io.BytesIO(jpeg)).save(self.folder / "b.ppm")
        scores = [subprocess.run([command, "a.ppm", "b.ppm"], cwd=self.folder, check=True,
                                 capture_output=True).stdout.split()[-1]
                  for command, _, _ in METRICS]
        return np.log([len(jpeg), *(float(score) + 1e-4 for score in scores)])


def cost(change: np.ndarray) -> float:
    """Log bytes at equal quality, from the change against effort=fast."""
    return float(change[0] + sum(weight * worth * distance
                                 for (_, weight, worth), distance in zip(METRICS, change[1:])))


def draw_screen(random: np.random.Generator) -> Image.Image:
    """Text and boxes on a gradient."""
    ramp = np.linspace(random.integers(0, 256, 3), random.integers(0, 256, 3), SIDE)
    picture = Image.fromarray(np.tile(ramp.astype(np.uint8)[:, None], (1, SIDE, 1)))
    pen = ImageDraw.Draw(picture)
    for _ in range(12):
        x, y = map(int, random.integers(0, SIDE, 2))
        shade = int(random.choice([0, 255]))
        pen.rectangle((x, y, x + 90, y + 14), fill=(shade,) * 3 if x % 3 == 0 else None)
        pen.text((x - 40, y), "The quick brown fox, 0123456789", fill=(255 - shade,) * 3)
    return picture


def pick_picture(photos: list[Image.Image], random: np.random.Generator) -> Image.Image:
    if random.random() < 0.06:
        return draw_screen(random)
    photo = photos[random.integers(len(photos))]
    side = int(SIDE * random.choice([1, 1.5, 2, 2.7]))
    x, y = (int(random.integers(length - side)) for length in photo.size)
    return photo.resize((SIDE, SIDE), Image.Resampling.LANCZOS, (x, y, x + side, y + side))


def fit(numbers: np.ndarray, effort: int, args: argparse.Namespace, folder: Path) -> np.ndarray:
    random = np.random.default_rng(args.seed)
    photos = [Image.open(path).convert("RGB") for path in sorted(args.photos.glob("*.png"))]
    momentum, spread, costs = np.zeros_like(numbers), 0.03, []
    for step in range(args.steps):
        gradient = np.zeros_like(numbers)
        for _ in range(PAIRS_PER_STEP):
            trial = Trial(args.encoder, folder, pick_picture(photos, random),
                          int(random.integers(40, 95)))
            nudge = random.choice([-1.0, 1.0], len(numbers))
            plain = trial.measure(0, numbers)
            up, down = (trial.measure(effort, numbers + sign * nudge * NUDGES) - plain
                        for sign in (1, -1))
            rise = cost(up) - cost(down) + DRIFT_PENALTY * (up[1] ** 2 - down[1] ** 2)
            spread += 0.02 * (abs(rise) - spread)
            gradient += nudge * np.clip(rise / spread, -2.5, 2.5) / PAIRS_PER_STEP
            costs.append([(cost(up) + cost(down)) / 2, (up[1] + down[1]) / 2])
        momentum += 0.3 * (gradient - momentum)
        numbers = numbers - args.rate * (1 - step / args.steps) * momentum * NUDGES
        if step % 25 == 24:
            saved, drift = np.mean(costs[-100:], axis=0)
            print(f"step {step + 1}: {1 - np.exp(saved):.1%} saved, distance {drift:+.1%}",
                  flush=True)
    return numbers


def read_tunings() -> np.ndarray:
    numbers = re.findall(r"-?\d+\.\d+", TUNING_C.read_text())
    return np.array(numbers, float).reshape(len(EFFORTS), len(NUDGES))


def write_tunings(tunings: np.ndarray) -> None:
    lines = ["/* Written by tests/fit/fit.py. */", '#include "encode/quantise/tuning.h"', "",
             "const Tuning jfif_tunings[2] = {"]
    for numbers in tunings:
        remaining = iter(numbers)
        lines.append("    {")
        for name, (count, _) in FIELDS.items():
            text = ", ".join(f"{next(remaining):.3f}" for _ in range(count))
            lines.append(f"        .{name} = {'{' + text + '}' if count > 1 else text},")
        lines.append("    },")
    TUNING_C.write_text("\n".join([*lines, "};", ""]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("effort", choices=EFFORTS)
    parser.add_argument("photos", type=Path, help="a folder of PNG photos, 1080p or larger")
    parser.add_argument("--encoder", type=Path, default=Path("build/tests/encode-tuned"))
    parser.add_argument("--steps", type=int, default=500)
    parser.add_argument("--rate", type=float, default=0.4)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    effort = EFFORTS[args.effort]
    with tempfile.TemporaryDirectory() as folder:
        fitted = fit(read_tunings()[effort - 1], effort, args, Path(folder))
    tunings = read_tunings()
    tunings[effort - 1] = fitted
    write_tunings(tunings)


if __name__ == "__main__":
    main()
