# SPDX-License-Identifier: MIT
"""Things to time: GStreamer elements fed from memory, and libjpeg-turbo called directly."""

from __future__ import annotations

import ctypes
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)

Timer = Callable[[int], float]  # Seconds that so many frames take.


@dataclass
class Clip:
    caps: str
    frames: list[bytes]
    size: tuple[int, int]


def play(clip: Clip, chain: str, count: int, rate: int = 0) -> tuple[float, list[Gst.Sample]]:
    """As fast as it goes, giving the seconds; or at so many frames a second, giving CPU time."""
    clock = time.process_time if rate else time.perf_counter
    pipeline = Gst.parse_launch(f'appsrc name=in format=time max-bytes=0 caps="{clip.caps}" ! '
                                f"{chain} name=out sync={rate > 0} enable-last-sample=false")
    source, sink = pipeline.get_by_name("in"), pipeline.get_by_name("out")
    memories = [Gst.Buffer.new_wrapped(frame).get_all_memory() for frame in clip.frames]
    pipeline.set_state(Gst.State.READY)
    for index in range(count):
        buffer = Gst.Buffer.new()
        buffer.append_memory(memories[index % len(memories)])
        buffer.pts = index * Gst.SECOND // (rate or 30)
        source.emit("push-buffer", buffer)
    stamps: list[float] = []

    def stamp(_pad: Gst.Pad, _info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
        stamps.append(clock())
        return Gst.PadProbeReturn.REMOVE

    sink.get_static_pad("sink").add_probe(Gst.PadProbeType.BUFFER, stamp)
    pipeline.set_state(Gst.State.PLAYING)
    source.emit("end-of-stream")
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE,
                                                    Gst.MessageType.EOS | Gst.MessageType.ERROR)
    end = clock()
    if message.type == Gst.MessageType.ERROR or sink.props.stats.get_value("rendered") != count:
        raise SystemExit(f"{chain} did not give {count} frames")
    samples = [sink.emit("pull-sample") for _ in range(count if "appsink" in chain else 0)]
    pipeline.set_state(Gst.State.NULL)
    return end - stamps[0], samples


def convert(clip: Clip, chain: str) -> Clip:
    samples = play(clip, f"{chain} ! appsink wait-on-eos=false", len(clip.frames))[1]
    buffers = [sample.get_buffer() for sample in samples]
    caps = samples[0].get_caps().to_string().replace("image/jpeg", "image/jpeg,parsed=true")
    return Clip(caps, [buffer.extract_dup(0, buffer.get_size()) for buffer in buffers], clip.size)


def element(clip: Clip, chain: str) -> Timer:
    """The first frame, which pays for setting up, is not counted."""
    return lambda count: play(clip, f"{chain} ! fakesink", count + 1)[0]


def paced_cpu_seconds(clip: Clip, chain: str, rate: int) -> float:
    """Of all threads, for two seconds of video."""
    return play(clip, f"{chain} ! fakesink", 2 * rate, rate)[0]


def peak_megabytes(clip: Clip, chain: str) -> float:
    """Of a process that reads the first frame from a file eight times, one buffer at a time."""
    with tempfile.NamedTemporaryFile() as file:
        file.write(clip.frames[0])
        file.flush()
        said = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "gst-launch-1.0", "-q", "multifilesrc", "num-buffers=8",
             f"location={file.name}", "loop=true", "do-timestamp=true", f'caps={clip.caps}', "!",
             *chain.split(), "!", "fakesink", "enable-last-sample=false"],
            capture_output=True, text=True, check=True).stderr
    return int(said.split()[-1]) / 1000


def calls(clip: Clip, call: Callable[[bytes], int]) -> Timer:
    def run(count: int) -> float:
        start = time.perf_counter()
        if any(call(clip.frames[i % len(clip.frames)]) for i in range(count)):
            raise SystemExit("libjpeg-turbo failed")
        return time.perf_counter() - start
    return run


class Turbo:
    """The TurboJPEG 3 interface, with the fast DCT that jpegdec and jpegenc also use."""

    QUALITY, SUBSAMPLING, FAST_DCT, LOSSLESS, PREDICTOR = 3, 4, 10, 15, 16
    YUV_420, YUV_GREY, RGB_PIXELS, GREY_PIXELS = 2, 3, 0, 6

    def __init__(self, path: Path) -> None:
        self.library = ctypes.CDLL(str(path))
        self.library.tj3Init.restype = ctypes.c_void_p

    def timer(self, clip: Clip, kind: int, call: Callable[..., int],
              *settings: tuple[int, int]) -> Timer:
        handle = ctypes.c_void_p(self.library.tj3Init(kind))
        for key, value in ((self.QUALITY, 85), (self.SUBSAMPLING, self.YUV_420),
                           (self.FAST_DCT, 1), *settings):
            self.library.tj3Set(handle, key, value)
        return calls(clip, lambda frame: call(handle, frame))

    def decoder(self, clip: Clip, to_rgb: bool) -> Timer:
        out = ctypes.create_string_buffer(4 * clip.size[0] * clip.size[1])
        function = self.library.tj3Decompress8 if to_rgb else self.library.tj3DecompressToYUV8
        return self.timer(clip, 1, lambda handle, frame: function(
            handle, frame, ctypes.c_size_t(len(frame)), out, *((0, 0) if to_rgb else (1,))))

    def encoder(self, clip: Clip) -> Timer:
        out, size = ctypes.c_void_p(), ctypes.c_size_t()
        return self.timer(clip, 0, lambda handle, frame: self.library.tj3CompressFromYUV8(
            handle, frame, clip.size[0], 1, clip.size[1], ctypes.byref(out), ctypes.byref(size)))

    def deep_decoder(self, clip: Clip, bits: int) -> Timer:
        """To RGB at 8 bits, and otherwise to grey."""
        out = ctypes.create_string_buffer(3 * clip.size[0] * clip.size[1])
        function = getattr(self.library, f"tj3Decompress{bits}")
        return self.timer(clip, 1, lambda handle, frame: function(
            handle, frame, ctypes.c_size_t(len(frame)), out, 0,
            self.RGB_PIXELS if bits == 8 else self.GREY_PIXELS))

    def deep_encoder(self, clip: Clip, bits: int, predictor: int) -> Timer:
        """Lossless, unless the predictor is 0."""
        out, size = ctypes.c_void_p(), ctypes.c_size_t()
        function = getattr(self.library, f"tj3Compress{bits}")
        settings = [(self.LOSSLESS, 1), (self.PREDICTOR, predictor)] if predictor else [
            (self.SUBSAMPLING, self.YUV_GREY)]
        return self.timer(clip, 0, lambda handle, frame: function(
            handle, frame, clip.size[0], 0, clip.size[1],
            self.RGB_PIXELS if bits == 8 else self.GREY_PIXELS, ctypes.byref(out),
            ctypes.byref(size)), *settings)


def turbo_turner(clip: Clip, library_path: Path | None) -> Timer:
    """A quarter turn to the right by tjTransform(), which versions 2 and 3 both have."""
    rotate_90, trim, no_reallocation = 5, 2, 1024
    library = ctypes.CDLL(str(library_path or "libturbojpeg.so.0"))
    library.tjInitTransform.restype = ctypes.c_void_p
    handle = ctypes.c_void_p(library.tjInitTransform())
    room = ctypes.create_string_buffer(8 * clip.size[0] * clip.size[1])
    transform = (ctypes.c_int * 10)(0, 0, 0, 0, rotate_90, trim)

    def turn(frame: bytes) -> int:
        return library.tjTransform(
            handle, frame, ctypes.c_ulong(len(frame)), 1, ctypes.byref(ctypes.pointer(room)),
            ctypes.byref(ctypes.c_ulong(len(room))), transform, no_reallocation)

    return calls(clip, turn)
