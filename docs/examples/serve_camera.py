#!/usr/bin/python3
"""Serve an MJPEG camera to browsers over HTTP, without decoding it."""

import argparse
import contextlib
import http.server
import sys
import threading

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


class Viewer(http.server.BaseHTTPRequestHandler):
    """Each gets the newest frame, so a slow one skips frames and holds up nobody."""

    frame = b""
    has_new_frame = threading.Condition()

    def do_GET(self) -> None:
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        self.end_headers()
        head = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n"
        with contextlib.suppress(ConnectionError):
            while True:
                with Viewer.has_new_frame:
                    Viewer.has_new_frame.wait()
                    frame = Viewer.frame
                self.wfile.write(head % len(frame) + frame + b"\r\n")


def publish(sink: Gst.Element) -> Gst.FlowReturn:
    buffer = sink.emit("pull-sample").get_buffer()
    with Viewer.has_new_frame:
        Viewer.frame = buffer.extract_dup(0, buffer.get_size())
        Viewer.has_new_frame.notify_all()
    return Gst.FlowReturn.OK


def main() -> str:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pipeline", help="in gst-launch's words, up to the JPEG frames")
    parser.add_argument("--host", default="localhost", help="0.0.0.0 lets the whole network watch")
    parser.add_argument("--port", type=int, default=8080)
    args = parser.parse_args()
    Gst.init(None)

    pipeline = Gst.parse_launch(f"{args.pipeline} ! appsink name=sink emit-signals=true")
    pipeline.get_by_name("sink").connect("new-sample", publish)
    server = http.server.ThreadingHTTPServer((args.host, args.port), Viewer)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(f"Open http://{args.host}:{server.server_port}", flush=True)
    pipeline.set_state(Gst.State.PLAYING)
    message = None
    while not message:
        message = pipeline.get_bus().timed_pop_filtered(
            Gst.SECOND // 10, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    return message.parse_error()[0].message if message.type == Gst.MessageType.ERROR else ""


if __name__ == "__main__":
    sys.exit(main() or 0)
