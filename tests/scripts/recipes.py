"""Runs the commands of docs/recipes.md and the README, and the examples.

A test source stands in for the camera, loopback for the network, and a file for the window.
"""

import http.server
import os
import re
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image

from tap import ROOT, main, shell

FRAMES = 12
CAMERA = (f"videotestsrc is-live=true num-buffers={FRAMES} pattern=red ! "
          "video/x-raw,format=RGB,width=1280,height=720,framerate=30/1 ! jpegenc")
WINDOW = ("videoconvert ! videoscale ! video/x-raw,format=RGB,width=4,height=4 ! "
          "filesink location=window")


def commands(page):
    """Each heading's gst-launch commands."""
    sections = re.split(r"^#+ (.*)\n", (ROOT / page).read_text().replace("\\\n", ""), flags=re.M)
    return {title: found for title, text in zip(sections[1::2], sections[2::2])
            if (found := re.findall(r"^gst-launch-1.0 .*", text, re.M))}


RECIPES = commands("docs/recipes.md")


def with_stand_ins(command, port=0):
    for real, stand_in in (("v4l2src", CAMERA), ("autovideosink", WINDOW),
                           ("imagefreeze", f"imagefreeze num-buffers={FRAMES}"),
                           ("camera.example", f"127.0.0.1:{port}"), ("viewer.example", "127.0.0.1"),
                           ("udpsrc", "udpsrc address=127.0.0.1"), ("port=5000", f"port={port}"),
                           ("videotestsrc !", f"videotestsrc pattern=red num-buffers={FRAMES} !")):
        command = command.replace(real, stand_in)
    return f"no_proxy=127.0.0.1 exec {command}"


def check_red(pixels):
    assert np.abs(np.asarray(pixels, int).reshape(-1, 3) - (255, 0, 0)).max() <= 6


def check_window(frames):
    shown = np.fromfile("window", np.uint8)
    assert len(shown) == frames * 48, len(shown)
    check_red(shown)
    os.remove("window")


def run_recipe(title, port=0):
    Image.new("RGB", (640, 480), "red").save("photo.jpg", quality=95)
    for command in RECIPES.pop(title):
        shell(with_stand_ins(command, port))
        if "autovideosink" in command:
            check_window(FRAMES)


def test_view_a_photo():
    run_recipe("View a photo")


def test_usb_camera():
    run_recipe("USB camera")


class Camera(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        self.end_headers()
        jpeg = Path("photo.jpg").read_bytes()
        head = b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n" % len(jpeg)
        self.wfile.write((head + jpeg + b"\r\n") * FRAMES + b"--frame--\r\n")


def test_ip_camera_over_http():
    with http.server.HTTPServer(("127.0.0.1", 0), Camera) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        run_recipe("IP camera over HTTP", server.server_port)
        server.shutdown()


def test_rtp_at_a_bitrate():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (receive,), (send,) = RECIPES.pop("IP camera over RTP"), RECIPES.pop("Stream at a bitrate")
    receive = with_stand_ins(receive, port) + " buffer-mode=unbuffered"
    with subprocess.Popen(receive, shell=True, stdout=subprocess.PIPE, text=True) as receiver:
        try:
            assert any("PLAYING" in line for line in receiver.stdout)
            shell(with_stand_ins(send, port))
            deadline = time.monotonic() + 30
            while os.path.getsize("window") < FRAMES * 48 and time.monotonic() < deadline:
                time.sleep(0.05)
        finally:
            receiver.kill()
    check_window(FRAMES)


def test_record():
    run_recipe("Record")


def test_small_files():
    run_recipe("Small files")
    check_red(Image.open("small.jpg"))


def test_thumbnails():
    run_recipe("Thumbnails")
    assert Image.open("eighth.jpg").size == (80, 60)
    assert Image.open("embedded.png").size == (160, 120)


def test_lossless_and_12_bit():
    run_recipe("Lossless and 12-bit")
    shell("jpeg lossless.jpg lossless.ppm")
    assert np.array_equal(Image.open("lossless.ppm"), Image.open("restored.png"))


def test_no_recipe_is_left_out():
    assert not RECIPES


def test_the_readme_pipelines():
    RECIPES.update(commands("README.md"))
    run_recipe("Use it")
    assert not RECIPES and os.path.getsize("clip.avi") > 0


def test_a_photo_reaches_a_real_window_without_videoconvert():
    Image.new("RGB", (200, 200), "red").save("photo.jpg", quality=95)
    Path("show").write_text(
        "gst-launch-1.0 filesrc location=photo.jpg ! jfifdec ! autovideosink || exit 1\n"
        "gst-launch-1.0 filesrc location=photo.jpg ! jfifdec ! imagefreeze ! ximagesink &\n"
        "for i in $(seq 100); do\n"
        "  sleep 0.2; xwd -root -silent >screen\n"
        "  [ $(tr -d '\\000' <screen | wc -c) -gt 30000 ] && break\n"
        "done; kill $!\n")
    shell("GST_PLUGIN_FEATURE_RANK=ximagesink:MAX "
          "xvfb-run -a -s '-noreset -screen 0 200x200x24' sh show")
    check_red(np.fromfile("screen", np.uint8)[-100 * 200 * 4:].reshape(-1, 4)[:, 2::-1])


def test_the_c_example():
    pixel = re.search(r"pixel is (\d+),(\d+),(\d+)", shell(os.environ["ROUND_TRIP"])).groups()
    assert np.abs(np.array(pixel, int) - (255, 128, 0)).max() <= 2


def test_the_python_example():
    said = shell(f"{sys.executable} {ROOT}/docs/examples/camera_viewer.py no-camera --frames 25")
    assert said.count("Damaged frame") == 2 and "decoded=(guint64)25" in said, said


main(globals())
