#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Draw two frames, take a packet out of the second, and show it through jpegdec and jfifdec."""

import io
import math
import random
import sys

import gi
from PIL import Image, ImageDraw

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

WIDTH, HEIGHT, PACKET = 448, 288, 1012


def draw(time: int, quality: int = 85) -> bytes:
    """A street that pans by, under a balloon."""
    picture = Image.new("RGB", (WIDTH, HEIGHT))
    pen, chance, pan = ImageDraw.Draw(picture), random.Random(4), 4 * time
    for y in range(HEIGHT):
        pen.line((0, y, WIDTH, y), (90 + y // 2, 150 + y // 3, 235))
    for x in range(WIDTH):
        pen.line((x, 130 + 22 * math.sin((x + pan) / 47), x, HEIGHT), (80, 140 + x // 16, 85))
    left = -10 - pan
    while left < WIDTH:
        width, top = chance.randint(45, 80), chance.randint(120, 190)
        wall = (chance.randint(150, 245), chance.randint(90, 220), chance.randint(70, 170))
        pen.rectangle((left, top, left + width, 262), wall)
        pen.polygon((left - 4, top, left + width // 2, top - 24, left + width + 4, top), "#843")
        for y in range(top + 9, 245, 22):
            for x in range(left + 8, left + width - 12, 19):
                pen.rectangle((x, y, x + 9, y + 12), chance.choice(("#fe9", "#235", "#346")))
        left += width + chance.randint(6, 20)
    pen.rectangle((0, 262, WIDTH, HEIGHT), "#555")
    pen.ellipse((300 + 6 * time, 18, 350 + 6 * time, 76), "#d33")
    pen.rectangle((319 + 6 * time, 84, 331 + 6 * time, 93), "#753")
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=quality, subsampling=1)
    return file.getvalue()


def last_frame(decoder: str, frames: list[bytes]) -> Image.Image:
    pipeline = Gst.parse_launch(
        f"appsrc name=in format=time caps=image/jpeg,parsed=true,framerate=30/1 ! {decoder} ! "
        "videoconvert ! video/x-raw,format=RGB ! appsink name=out sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    for frame in frames:
        pipeline.get_by_name("in").emit("push-buffer", Gst.Buffer.new_wrapped(frame))
        buffer = pipeline.get_by_name("out").emit("pull-sample").get_buffer()
    pixels = buffer.extract_dup(0, buffer.get_size())
    pipeline.set_state(Gst.State.NULL)
    return Image.frombytes("RGB", (WIDTH, HEIGHT), pixels)


def compare(decoders: tuple[str, str], frames: list[bytes]) -> None:
    """Writes the last frame of each decoder to the file that the command line names."""
    if len(sys.argv) != 2:
        sys.exit(f"usage: {sys.argv[0]} OUTPUT.png")
    Gst.init(None)
    sheet = Image.new("RGB", (2 * WIDTH + 8, HEIGHT + 18), "white")
    for left, decoder in zip((0, WIDTH + 8), decoders):
        sheet.paste(last_frame(decoder, frames), (left, 18))
        ImageDraw.Draw(sheet).text((left + 2, 3), decoder, "black")
    sheet.save(sys.argv[1], optimize=True)


def main() -> None:
    second = draw(1)
    at = len(second) * 3 // 10
    compare(("jpegdec", "jfifdec"), [draw(0), second[:at] + second[at + PACKET:]])


if __name__ == "__main__":
    main()
