# SPDX-License-Identifier: MIT
"""Small SVG charts."""

from pathlib import Path
from typing import Sequence

COLOURS = ("#1b6ec2", "#74b3e8", "#d9822b", "#8a8f98", "#5c9e6a")


def text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def box(x: float, y: float, width: float, colour: str) -> str:
    return f'<rect x="{x:.0f}" y="{y:.0f}" width="{width:.0f}" height="13" fill="{colour}"/>'


def save(path: Path, height: int, parts: Sequence[str]) -> None:
    path.write_text("\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{height}" '
        'font-family="sans-serif" font-size="12">',
        f'<rect width="720" height="{height}" fill="white"/>', *parts, "</svg>\n"]))


def bars(path: Path, title: str, groups: dict[str, dict[str, float]]) -> None:
    """Ratios, with a line at 1. A heading that names a method after a colon is drawn pale."""
    unit = 340 / max(value for group in groups.values() for value in group.values())
    parts, y = [text(10, 18, title)], 30
    for heading, group in groups.items():
        cpu, _, method = heading.partition(": ")
        parts += [text(10, y + 11, cpu), text(10, y + 28, f"({method or 'timed'})")]
        for name, value in group.items():
            parts += [text(310, y + 11, name, "end"),
                      box(320, y, unit * value, COLOURS[bool(method)]),
                      text(326 + unit * max(value, 1), y + 11, f"{value:.1f}x")]
            y += 17
        y += 12
    parts += [f'<path d="M{320 + unit:.0f} 26V{y - 6}" stroke="#333" stroke-dasharray="3"/>',
              text(320 + unit, y + 8, "libjpeg-turbo", "middle")]
    save(path, y + 18, parts)


def lines(path: Path, axes: tuple[str, str], curves: dict[str, list[tuple[float, float]]]) -> None:
    right, top = (max(point[i] for curve in curves.values() for point in curve) for i in (0, 1))
    parts = [text(385, 392, axes[0], "middle"), text(10, 18, axes[1])]
    for step in range(int(2 * top) + 1):
        y = 350 - 310 * step / 2 / top
        parts += [f'<path d="M60 {y:.0f}H700" stroke="#ddd"/>',
                  text(52, y + 4, f"{step / 2}", "end")]
    parts += [text(60 + 630 * step / 2 / right, 368, f"{step / 2}", "middle")
              for step in range(int(2 * right) + 1)]
    for index, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[len(curves) - 1 - index]
        points = " ".join(f"{60 + 630 * x / right:.0f},{350 - 310 * y / top:.0f}" for x, y in curve)
        parts += [f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>',
                  box(440, 40 + 18 * index, 13, colour), text(460, 51 + 18 * index, name)]
    save(path, 400, parts)
