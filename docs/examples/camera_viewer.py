#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Show an MJPEG camera and report its damaged frames. With no camera, use a faulty test source."""

import argparse
import itertools
import os
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def start_test_camera(cable: Gst.Element) -> Gst.Element:
    """Feed the appsrc like a camera on a bad USB cable, which cuts every tenth frame short."""
    numbers = itertools.count(1)

    def send(sink: Gst.Element) -> Gst.FlowReturn:
        frame = sink.emit("pull-sample").get_buffer()
        size = frame.get_size() // (2 if next(numbers) % 10 == 0 else 1)
        return cable.emit("push-buffer", Gst.Buffer.new_wrapped(frame.extract_dup(0, size)))

    camera = Gst.parse_launch(
        "videotestsrc is-live=true ! jfifenc ! appsink name=sink emit-signals=true")
    camera.get_by_name("sink").connect("new-sample", send)
    camera.set_state(Gst.State.PLAYING)
    return camera


def report_damage(_pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
    frame = info.get_buffer()
    if frame.has_flags(Gst.BufferFlags.CORRUPTED):
        print(f"Damaged frame at {frame.pts / Gst.SECOND:.2f} s")
    return Gst.PadProbeReturn.OK


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("device", nargs="?", default="/dev/video0")
    parser.add_argument("--frames", type=int, default=-1, help="stop after this many")
    args = parser.parse_args()
    Gst.init(None)

    has_camera = os.path.exists(args.device)
    source = "v4l2src" if has_camera else "appsrc is-live=true do-timestamp=true format=time"
    pipeline = Gst.parse_launch(
        f"{source} name=source num-buffers={args.frames} ! image/jpeg ! "
        "jfifdec name=decoder ! videoconvert ! autovideosink sync=false")
    if has_camera:
        pipeline.get_by_name("source").props.device = args.device
    decoder = pipeline.get_by_name("decoder")
    decoder.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, report_damage)

    pipeline.set_state(Gst.State.PLAYING)
    test_camera = None if has_camera else start_test_camera(pipeline.get_by_name("source"))
    message = None
    while not message:
        message = pipeline.get_bus().timed_pop_filtered(
            Gst.SECOND // 10, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    print(decoder.props.stats.to_string())
    if test_camera:
        test_camera.set_state(Gst.State.NULL)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        print(message.parse_error()[0].message, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
