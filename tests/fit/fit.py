#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Fit the constants of effort=balanced and effort=best, and write codec/encode/quantise/tuning.c.

The aim is the fewest bytes at equal quality, by SSIMULACRA 2 and butteraugli at once. From what
tuning.c holds, it tries each move both ways on the same crops, and goes to the lowest point of the
parabola if that is clearly better. Then it makes each quality look as it does at effort=fast.
"""

from __future__ import annotations

import argparse
import ctypes
import multiprocessing
import re
from dataclasses import dataclass
from multiprocessing.pool import Pool
from pathlib import Path

import numpy as np
from PIL import Image

import metrics

TUNING_C = metrics.ROOT / "codec/encode/quantise/tuning.c"
EFFORTS = {"balanced": 1, "best": 2}
WEIGHTS = np.array([0.35, 0.65])  # Of the metrics. These make the two savings about equal.
QUALITIES = (50, 70, 82, 92)
SIDE = 384
LEAST_GAIN = 0.0004  # Less is noise.
# Patterns for constants' names, and how far to move them together.
MOVES = ("luma_prices.=.3", "luma_prices0=.6", "luma_prices2=.5", "chroma_price=.5", "surround=.12",
         "chroma_detail=.2", "price_response=.3",
         "luma_prices.=.25 chroma_price=.25 luma_steps.=-.04", "luma_steps0=.12", "luma_steps1=.1",
         "luma_steps3=.1", "luma_steps4=.3", "dc_steps0=.15", "dc_steps1=.2",
         "dc_steps2=.25", "cb_steps.=.2", "cr_steps.=.15", "c._steps0=-.1 c._steps2=.3",
         "chroma_sharpening=.2", "dc_response.=.15", "ac_response1=.15")
TRELLIS_MOVES = ("undershoot=.05 luma_prices.=-.25 chroma_price=-.25", "dc_prices.=.9")
FULL_CHROMA_MOVES = ("full_chroma_ac=.2", "full_chroma_dc=.25", "full_chroma_slope=.5")
TERMS = ("chroma_sharpening", "price_response", "undershoot", "surround", "chroma_detail")

Tuning = dict[str, float]  # An array's members end in their index.


@dataclass
class Case:
    judge: metrics.Judge
    quality: int


cases: list[Case] = []  # Worker processes inherit them.


def make_cases(paths: list[Path], seed: int) -> None:
    """Two crops of a small photo, and eight of a large one, at several magnifications."""
    random = np.random.default_rng(seed)
    for photo in (Image.open(path).convert("RGB") for path in paths):
        for zoom in (1, 1.4, 2, 2.7) * 2 if min(photo.size) >= 2.7 * SIDE else (1, 1):
            side = int(SIDE * zoom)
            x, y = (int(random.integers(length - side + 1)) for length in photo.size)
            crop = photo.resize((SIDE, SIDE), Image.Resampling.LANCZOS, (x, y, x + side, y + side))
            cases.append(Case(metrics.Judge(crop), QUALITIES[(len(cases) + len(cases) // 4 + seed)
                                                             % len(QUALITIES)]))


def measure(index: int, effort: int, subsampling: int, tuning: Tuning, change: int) -> np.ndarray:
    """`change` moves the quality a little, up or down."""
    case = cases[index]
    quality = case.quality + change * (100 - case.quality) // 4
    trial = (ctypes.c_int * 6)(SIDE, SIDE, quality, effort, effort == EFFORTS["best"], subsampling)
    jpeg = ctypes.create_string_buffer(3 * SIDE * SIDE)
    size = metrics.own_library().encode_tuned(
        jpeg, ctypes.c_size_t(len(jpeg)), case.judge.original.tobytes(), trial,
        (ctypes.c_double * len(tuning))(*tuning.values()))
    return case.judge.measure(jpeg.raw[:size])


class Fit:
    def __init__(self, pool: Pool, effort: int, subsampling: int, tuning: Tuning) -> None:
        self.pool, self.effort, self.subsampling = pool, effort, subsampling
        self.fast = self.measure_all(tuning, effort=0)
        rise = self.measure_all(tuning, change=1) - self.measure_all(tuning, change=-1)
        # The log bytes that a unit of each metric's log distance is worth, on our own curve.
        self.worth = np.clip(rise[:, :1] / np.maximum(-rise[:, 1:], 1e-3), 0.5, 2.5)

    def measure_all(self, tuning: Tuning, effort: int | None = None, change: int = 0) -> np.ndarray:
        how = (self.effort if effort is None else effort, self.subsampling, tuning, change)
        return np.array(self.pool.starmap(measure, [(i, *how) for i in range(len(cases))], 2))

    def costs(self, tuning: Tuning) -> np.ndarray:
        """Log bytes over effort=fast's at equal quality, by each metric."""
        change = self.measure_all(tuning) - self.fast
        return np.mean(change[:, :1] + self.worth * change[:, 1:], axis=0)

    def search(self, tuning: Tuning, moves: tuple[str, ...]) -> Tuning:
        cost = self.costs(tuning) @ WEIGHTS
        for move in moves:
            tried = {length: self.costs(moved(tuning, move, length)) @ WEIGHTS
                     for length in (-1.0, 1.0)}
            slope, curve = (tried[1] - tried[-1]) / 2, max((tried[1] + tried[-1]) / 2 - cost, 1e-9)
            length = float(np.clip(-slope / (2 * curve), -1.6, 1.6))
            if -(slope + curve * length) * length > LEAST_GAIN:
                tried[length] = self.costs(moved(tuning, move, length)) @ WEIGHTS
                length = min(tried, key=lambda key: tried[key])
                if tried[length] < cost:
                    tuning, cost = moved(tuning, move, length), tried[length]
            print(f"{1 - np.exp(cost):.2%} saved after {move}", flush=True)
        return tuning

    def match_fast(self, tuning: Tuning) -> Tuning:
        """Slides the tuning along its own curve. The median keeps drawings from swaying that."""
        log_scales = np.log([(200 - 2 * case.quality) / 45 for case in cases])
        distances = [self.measure_all(tuning, change=change)[:, 1:].mean(axis=1)
                     for change in (0, 1)]
        slope = np.median(distances[0] - distances[1]) / -np.log(0.75)
        drift = distances[0] - self.fast[:, 1:].mean(axis=1)
        places = np.unique(log_scales)
        tilt, shift = np.polyfit(places, [-np.median(drift[log_scales == place]) / slope
                                          for place in places], 1)
        for names, response in (("dc_steps0", "dc_response0"), ("dc_steps[12]", "dc_response1"),
                                ("luma_steps.", "ac_response0"), ("c._steps.", "ac_response1"),
                                ("(luma|chroma)_prices?.?", "price_response")):
            tuning = moved(tuning, f"{names}={shift} {response}={tilt}", tuning[response])
        return tuning

    def show_terms(self, tuning: Tuning) -> None:
        whole = self.costs(tuning)
        print("| Bytes that it saves |", " | ".join(metrics.NAMES), "|\n| --- | --- | --- |")
        for name in (name for name in TERMS if tuning[name]):
            losses = self.costs({**tuning, name: 0}) - whole
            print(f"| `{name}` |", " | ".join(f"{loss:.1%}" for loss in losses), "|", flush=True)


def moved(tuning: Tuning, move: str, length: float) -> Tuning:
    parts = [part.split("=") for part in move.split()]
    return {name: value + length * sum(float(amount) for pattern, amount in parts
                                       if re.fullmatch(pattern, name))
            for name, value in tuning.items()}


def read_tunings() -> list[Tuning]:
    tunings: list[Tuning] = []
    for body in TUNING_C.read_text().split("\n    {\n")[1:]:
        tunings.append({})
        for name, numbers in re.findall(r"\.(\w+) = (.*),", body):
            for index, number in enumerate(numbers.strip("{}").split(",")):
                tunings[-1][f"{name}{index}" if "," in numbers else name] = float(number)
    return tunings


def write_tunings(tunings: list[Tuning]) -> None:
    numbers = (number for tuning in tunings for number in tuning.values())
    TUNING_C.write_text(re.sub(r"-?\d+\.\d+", lambda _: f"{next(numbers):.3f}",
                               TUNING_C.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("effort", choices=EFFORTS)
    parser.add_argument("photos", nargs="+", type=Path, help=f"of at least {SIDE} pixels a side")
    parser.add_argument("--full-chroma", action="store_true", help="fit only what 4:4:4 adds")
    parser.add_argument("--terms", action="store_true", help="only show what each term is worth")
    parser.add_argument("--seed", type=int, default=1, help="for the crops")
    args = parser.parse_args()
    effort = EFFORTS[args.effort]
    tuning = read_tunings()[effort - 1]
    make_cases(args.photos, args.seed)
    with multiprocessing.get_context("fork").Pool() as pool:
        fit = Fit(pool, effort, 444 if args.full_chroma else 420, tuning)
        if args.terms:
            return fit.show_terms(tuning)
        if args.full_chroma:
            tuning = fit.search(tuning, FULL_CHROMA_MOVES)
        else:
            moves = MOVES + (TRELLIS_MOVES if args.effort == "best" else ())
            tuning = fit.match_fast(fit.search(tuning, moves))
    tunings = read_tunings()
    tunings[effort - 1] = tuning
    write_tunings(tunings)


if __name__ == "__main__":
    main()
