#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Serve an MJPEG camera to browsers over HTTP, without decoding it."""

import argparse
import contextlib
import http.server
import ipaddress
import socket
import sys
import threading
import urllib.parse

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


class Viewer(http.server.BaseHTTPRequestHandler):
    """Each gets the newest frame, so a slow one skips frames and holds up nobody."""

    frame = b""
    has_new_frame = threading.Condition()
    own_names = {"localhost", socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"}

    def is_for_us(self) -> bool:
        """Any web page can point a name of its own at us, and then read the reply. It cannot do
        so with an address."""
        try:
            host = urllib.parse.urlsplit(f"//{self.headers.get('Host', '')}").hostname or ""
            return host in Viewer.own_names or bool(ipaddress.ip_address(host))
        except ValueError:
            return False

    def do_GET(self) -> None:
        if not self.is_for_us():
            self.send_error(403, "Unknown host name. Use this machine's address, or --host")
            return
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
    Viewer.own_names.add(args.host.lower())
    Gst.init(None)

    pipeline = Gst.parse_launch(f"{args.pipeline} ! appsink name=sink emit-signals=true")
    pipeline.get_by_name("sink").connect("new-sample", publish)
    server = http.server.ThreadingHTTPServer((args.host, args.port), Viewer)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    message = None
    with contextlib.suppress(KeyboardInterrupt):
        print(f"Open http://{args.host}:{server.server_port}", flush=True)
        pipeline.set_state(Gst.State.PLAYING)
        while not message:
            message = pipeline.get_bus().timed_pop_filtered(
                Gst.SECOND // 10, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    server.shutdown()
    if message and message.type == Gst.MessageType.ERROR:
        return message.parse_error()[0].message
    return ""


if __name__ == "__main__":
    sys.exit(main() or 0)
