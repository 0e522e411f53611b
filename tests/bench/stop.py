#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Show how long a flush or a change of state waits for a 200-megapixel picture that is in hand."""

from __future__ import annotations

import time

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

RAW = "video/x-raw,format=I420,width=16320,height=12240,framerate=1/1"
SETTINGS = ("", "huffman=optimal", "effort=best mode=progressive", "max-frame-size=9000000",
            "arithmetic=true", "precision=12", "mode=lossless", "mode=lossless arithmetic=true",
            "hierarchy-levels=4")
SHARES = (0.05, 0.25, 0.45, 0.65, 0.85)  # Of the work, after which it is stopped.


def start(element: str, sample: Gst.Sample) -> Gst.Pipeline:
    pipeline = Gst.parse_launch(
        f"appsrc name=src format=time ! {element} name=codec ! appsink name=sink async=false")
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_by_name("src").emit("push-sample", sample)
    pipeline.get_by_name("src").emit("end-of-stream")
    return pipeline


def finish(pipeline: Gst.Pipeline) -> Gst.Sample:
    sample = pipeline.get_by_name("sink").emit("try-pull-sample", 300 * Gst.SECOND)
    assert sample, "no frame came"
    pipeline.set_state(Gst.State.NULL)
    return sample


def wait_for_stop(pipeline: Gst.Pipeline, flushes: bool) -> float:
    began = time.monotonic()
    if flushes:
        pad = pipeline.get_by_name("codec").get_static_pad("sink")
        pad.send_event(Gst.Event.new_flush_start())
        pad.send_event(Gst.Event.new_flush_stop(True))
    else:
        pipeline.set_state(Gst.State.READY)
    waited = time.monotonic() - began
    pipeline.set_state(Gst.State.NULL)
    return waited


def measure(element: str, sample: Gst.Sample) -> Gst.Sample:
    began = time.monotonic()
    result = finish(start(element, sample))
    whole = time.monotonic() - began
    waits = []
    for index, share in enumerate(SHARES):
        pipeline = start(element, sample)
        time.sleep(share * whole)
        waits.append(wait_for_stop(pipeline, flushes=index % 2 == 1))
    print(f"{element:44}{whole:6.2f} s in all; stops in", *(f"{wait:.3f}" for wait in waits),
          flush=True)
    return result


def main() -> None:
    Gst.init(None)
    source = Gst.parse_launch(f"videotestsrc num-buffers=1 ! {RAW} ! appsink name=sink")
    source.set_state(Gst.State.PLAYING)
    raw = finish(source)
    for settings in SETTINGS:
        measure("jfifdec", measure(f"jfifenc {settings}", raw))


if __name__ == "__main__":
    main()
