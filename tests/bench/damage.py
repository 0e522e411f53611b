#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Score what a viewer sees of damaged camera frames, and print a Markdown table.

Each photo gives three 720p clips: a pan with an object crossing it, and sensor noise. A score is
the PSNR, up to 50 dB, of the picture on screen against the undamaged frame.
"""

from __future__ import annotations

import argparse
import io
from pathlib import Path
from typing import Callable, Iterator

import numpy as np
from PIL import Image

from bench import made_photo, show
from contenders import Gst

CAPS = "image/jpeg,parsed=true,framerate=30/1,width=1280,height=720"
RTP_CAPS = "application/x-rtp,media=video,clock-rate=90000,encoding-name=JPEG"
TO_RGB = "videoconvert ! video/x-raw,format=RGB"
PACKET = 1400
RANDOM = np.random.default_rng(1)

Timed = list[tuple[int, bytes]]


def lose(frame: bytes, at: int) -> bytes:
    return frame[:at] + frame[at + PACKET:]


def place(frame: bytes) -> int:
    return int(RANDOM.integers(len(frame) // 20, len(frame) * 8 // 10))


# Of a frame, a place in it, and an older frame.
FAULTS: dict[str, Callable[[bytes, int, bytes], bytes]] = {
    "One lost packet": lambda frame, at, _: lose(frame, at),
    "Three lost packets": lambda frame, at, _: lose(lose(lose(frame, at), place(frame)),
                                                    place(frame)),
    "A packet of zeros": lambda frame, at, _: frame[:at] + bytes(PACKET) + frame[at + PACKET:],
    "A flipped bit": lambda frame, at, _: (frame[:at] + bytes([frame[at] ^ 1 << at % 8])
                                           + frame[at + 1:]),
    "Cut short": lambda frame, at, _: frame[:at],
    "Cut short, then zeros": lambda frame, at, _: frame[:at].ljust(len(frame), b"\0"),
    "An older frame's tail": lambda frame, at, older: frame[:at] + older[at:],
}


def clips(photos: list[np.ndarray], length: int) -> Iterator[list[bytes]]:
    for photo in photos:
        for pan in (0, 2, 8):
            files = [io.BytesIO() for _ in range(length)]
            for index, file in enumerate(files):
                view = photo[180:900, 200 + pan * index:][:, :1280].astype(np.float32)
                view[200:560, 100 + 30 * index:][:, :240] = photo[700:1060, :240]
                view += RANDOM.normal(0, 2, (720, 1280, 1))
                Image.fromarray(view.clip(0, 255).astype(np.uint8)).save(
                    file, "JPEG", quality=80, subsampling="4:2:2")
            yield [file.getvalue() for file in files]


def timed(frames: list[bytes]) -> Timed:
    return [(index * Gst.SECOND // 30, frame) for index, frame in enumerate(frames)]


def run(caps: str, buffers: Timed, chain: str) -> Timed:
    pipeline = Gst.parse_launch(f'appsrc name=in format=time max-bytes=0 caps="{caps}" ! {chain} ! '
                                "appsink name=out sync=false")
    source, sink = pipeline.get_by_name("in"), pipeline.get_by_name("out")
    pipeline.set_state(Gst.State.PLAYING)
    for time, data in buffers:
        buffer = Gst.Buffer.new_wrapped(data)
        buffer.pts = time
        source.emit("push-buffer", buffer)
    source.emit("end-of-stream")
    results = []
    while sample := sink.emit("try-pull-sample", 5 * Gst.SECOND):
        buffer = sample.get_buffer()
        results.append((buffer.pts, buffer.extract_dup(0, buffer.get_size())))
    pipeline.set_state(Gst.State.NULL)
    return results


def score(shown: Timed, time: int, truth: bytes) -> float:
    picture = [data for at, data in shown if at <= time + Gst.MSECOND][-1]
    error = np.frombuffer(picture, np.uint8).astype(np.float32) - np.frombuffer(truth, np.uint8)
    return min(10 * np.log10(255**2 / max(float(np.mean(error**2)), 1e-9)), 50)


def score_faults(photos: list[np.ndarray]) -> None:
    """Two good frames, and a damaged third."""
    decoders = {"jpegdec": "jpegdec max-errors=-1", "jfifdec": "jfifdec"}
    scores: dict[str, dict[str, list[float]]] = {
        fault: {name: [] for name in decoders} for fault in FAULTS}
    for frames in clips(photos, 3):
        damaged = {fault: timed([*frames[:2], harm(frames[2], place(frames[2]), frames[0])])
                   for fault, harm in FAULTS.items()}
        for name, decoder in decoders.items():
            truth = run(CAPS, timed(frames), f"{decoder} ! {TO_RGB}")[2]
            for fault, buffers in damaged.items():
                shown = run(CAPS, buffers, f"{decoder} ! {TO_RGB}")
                scores[fault][name].append(score(shown, *truth))
    show("PSNR in dB", {fault: {name: float(np.mean(values)) for name, values in row.items()}
                        for fault, row in scores.items()}, ".0f")


def score_packet_loss(photos: list[np.ndarray]) -> None:
    """Every frame of 20 is scored, by what is on screen at its time. The first arrives whole."""
    depayloaders = ("rtpjpegdepay", "rtpjfifdepay")
    scores: dict[str, dict[str, list[float]]] = {}
    for frames in clips(photos, 20):
        truth = run(CAPS, timed(frames), f"jfifdec ! {TO_RGB}")
        for markers, title in ((0, ""), (1, ", with a restart marker for each row")):
            packets = run(CAPS, timed(frames), f"jfiftran restart-rows={markers} ! rtpjpegpay")
            for loss in (1, 5):
                kept = [each for each in packets if not each[0] or RANDOM.random() > loss / 100]
                row = scores.setdefault(f"{loss}% lost{title}", {})
                for name in depayloaders:
                    shown = run(RTP_CAPS, kept, f"{name} ! jfifdec ! {TO_RGB}")
                    row.setdefault(name, []).extend(score(shown, *frame) for frame in truth)
    show("PSNR in dB", {title: {name: float(np.mean(values)) for name, values in row.items()}
                        for title, row in scores.items()}, ".0f")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", nargs="*", type=Path, help="of 1920x1080; by default one is made")
    parser.add_argument("--rtp", action="store_true", help="lose RTP packets at random instead")
    args = parser.parse_args()
    photos = [np.asarray(Image.open(path).convert("RGB")) for path in args.photos]
    (score_packet_loss if args.rtp else score_faults)(photos or [made_photo(0)])


if __name__ == "__main__":
    main()
