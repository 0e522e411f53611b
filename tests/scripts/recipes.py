# SPDX-License-Identifier: MIT
"""Runs the commands of docs/recipes.md and the README, and the examples.

The real v4l2src reads a fake camera. Loopback stands in for the network, and a file for the window.
"""

import contextlib
import http.client
import http.server
import io
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

from tap import ROOT, main, shell

FRAMES = 12
# A wrong range or matrix moves this colour. Pure red would be clipped back into place.
COLOUR = (220, 60, 30)
PAINT = "pattern=solid-color foreground-color=0xff%02x%02x%02x" % COLOUR
CAMERA = f"v4l2src device=/dev/zero num-buffers={FRAMES}"
WINDOW = ("videoconvert ! videoscale ! video/x-raw,format=RGB,width=4,height=4 ! "
          "filesink location=window")


def commands(page):
    """Each heading's pipelines."""
    sections = re.split(r"^#+ (.*)\n", (ROOT / page).read_text().replace("\\\n", ""), flags=re.M)
    return {title: found for title, text in zip(sections[1::2], sections[2::2])
            if (found := re.findall(r"^(?:gst-launch-1.0|docs/examples/\S+) .*", text, re.M))}


RECIPES = commands("docs/recipes.md")


def film(picture):
    for size in ((1920, 1080), (1280, 720), (640, 360)):
        picture.resize(size, Image.NEAREST).save("camera-%dx%d.jpg" % size, quality=95,
                                                 subsampling="4:2:2")


def with_stand_ins(command, port=0):
    if not os.path.exists("camera-640x360.jpg"):
        film(Image.new("RGB", (1, 1), COLOUR))
    for real, stand_in in (("v4l2src", CAMERA), ("autovideosink", WINDOW),
                           ("imagefreeze", f"imagefreeze num-buffers={FRAMES}"),
                           ("camera.example", f"127.0.0.1:{port}"), ("viewer.example", "127.0.0.1"),
                           ("udpsrc", "udpsrc address=127.0.0.1"), ("port=5000", f"port={port}"),
                           ("videotestsrc !", f"videotestsrc {PAINT} num-buffers={FRAMES} !")):
        command = command.replace(real, stand_in)
    return f"no_proxy=127.0.0.1 LD_PRELOAD={os.environ['FAKE_CAMERA']} exec {command}"


def check_colour(pixels, colour=COLOUR):
    pixels = np.asarray(pixels, int).reshape(-1, 3)
    assert np.abs(pixels - colour).max() <= 4, pixels[0]


def check_window(frames, colour=COLOUR):
    shown = np.fromfile("window", np.uint8)
    assert len(shown) == frames * 48, len(shown)
    check_colour(shown, colour)
    os.remove("window")


def run_recipe(title, port=0, size=(640, 480), colour=COLOUR):
    Image.new("RGB", size, COLOUR).save("photo.jpg", quality=95)
    Path("clip.mjpeg").write_bytes(Path("photo.jpg").read_bytes() * FRAMES)
    for command in RECIPES.pop(title):
        shell(with_stand_ins(command, port))
        if "autovideosink" in command:
            check_window(FRAMES, colour)


def test_view_a_photo():
    run_recipe("View a photo")


def test_usb_camera():
    run_recipe("USB camera")


class Camera(http.server.BaseHTTPRequestHandler):
    """At /esp32 it sends no first boundary, in small writes. At /cut it cuts frames short."""
    disable_nagle_algorithm = True

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
        self.end_headers()
        whole = Path("photo.jpg").read_bytes()
        body = b""
        for index in range(FRAMES):
            jpeg = whole[:len(whole) // 2] if self.path == "/cut" and index % 2 else whole
            body += (b"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n%s\r\n"
                     % (len(jpeg), jpeg))
        body += b"--frame--\r\n"
        if self.path != "/esp32":
            self.wfile.write(body)
            return
        for start in range(len("--frame\r\n"), len(body), 700):
            self.wfile.write(body[start:start + 700])
            time.sleep(0.002)


@contextlib.contextmanager
def http_camera():
    Image.new("RGB", (640, 480), COLOUR).save("photo.jpg", quality=95)
    with http.server.HTTPServer(("127.0.0.1", 0), Camera) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


def test_ip_camera_over_http():
    with http_camera() as port:
        run_recipe("IP camera over HTTP", port)


def test_an_http_camera_with_no_first_boundary_needs_no_demuxer():
    command = commands("docs/recipes.md")["IP camera over HTTP"][1].replace("video.mjpg", "esp32")
    with http_camera() as port:
        for reader in ("jfifdec", "jfiftran ! jfifdec", "jfifparse ! jfifdec"):
            said = shell(with_stand_ins(command.replace("jfifdec", reader), port))
            assert "WARNING" not in said, said
            check_window(FRAMES)


def test_an_http_camera_is_video():
    """So its lost areas are filled from the frame before, and not with grey."""
    with http_camera() as port:
        for command in ("souphttpsrc location=URL ! multipartdemux ! jfifdec ! autovideosink",
                        'playbin uri=URL video-sink="autovideosink"'):
            command = command.replace("URL", "http://camera.example/cut")
            shell(with_stand_ins(f"gst-launch-1.0 {command}", port))
            check_window(FRAMES)


def check_rtp(send):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    receive, = commands("docs/recipes.md")["IP camera over RTP"]
    # On a busy machine, the socket would overflow while the first frame is being negotiated.
    receive = receive.replace("rtpjfifdepay", "queue ! rtpjfifdepay")
    receive = with_stand_ins(receive, port) + " buffer-mode=unbuffered"
    with subprocess.Popen(receive, shell=True, stdout=subprocess.PIPE, text=True) as receiver:
        try:
            assert any("PLAYING" in line for line in receiver.stdout)
            shell(with_stand_ins(send, port).replace("{port}", str(port)))
            deadline = time.monotonic() + 30
            while os.path.getsize("window") < FRAMES * 48 and time.monotonic() < deadline:
                time.sleep(0.05)
        finally:
            receiver.kill()
    check_window(FRAMES)


def test_rtp_at_a_bitrate():
    del RECIPES["IP camera over RTP"]
    check_rtp(*RECIPES.pop("Stream at a bitrate"))
    check_rtp(*RECIPES.pop("A camera over RTP at a bitrate"))


def test_rtp_from_ffmpeg():
    check_rtp(f"ffmpeg -v error -re -loop 1 -i camera-640x360.jpg -frames {FRAMES} -c:v mjpeg "
              "-huffman default -q:v 2 -pix_fmt yuvj420p -f rtp rtp://127.0.0.1:{port}")


RTSP_SERVER = f"""
import gi
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer
Gst.init(None)
server = GstRtspServer.RTSPServer(address="127.0.0.1", service="0")
factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch("videotestsrc is-live=true {PAINT} ! video/x-raw,format=I420 ! "
                   "jfifenc quality=95 ! rtpjpegpay name=pay0")
server.get_mount_points().add_factory("/stream", factory)
server.attach(None)
print(server.get_bound_port(), flush=True)
GLib.MainLoop().run()
"""


def test_ip_camera_over_rtsp():
    play, record = RECIPES.pop("IP camera over RTSP")
    play = play.replace("=autovideosink", f'="identity eos-after={FRAMES + 1} ! autovideosink"')
    record = record.replace("jfiftran", f"jfiftran ! identity eos-after={FRAMES + 1}")
    with subprocess.Popen([sys.executable, "-c", RTSP_SERVER], stdout=subprocess.PIPE) as server:
        try:
            port = int(server.stdout.readline())
            said = shell(with_stand_ins(play.replace(" playbin", " -v playbin"), port))
            assert "rtpjfifdepay0" in said, said
            check_window(FRAMES)
            shell(with_stand_ins(record, port))
        finally:
            server.kill()
    shell(with_stand_ins("gst-launch-1.0 filesrc location=camera.mkv ! matroskademux ! jfifdec ! "
                         "autovideosink"))
    check_window(FRAMES)


def hdr_video(colour, transfer):
    Image.new("RGB", (256, 144), colour).save("sdr.png")
    shell("ffmpeg -v error -y -i sdr.png -vf zscale=tin=iec61966-2-1:pin=bt709:npl=203:"
          f"t={transfer}:p=bt2020:m=bt2020nc:r=tv,format=yuv420p10le -c:v libx265 "
          "-x265-params log-level=none:qp=1 hdr.mp4")


def hold_upright():
    """Marks hdr.mp4 as a phone does, by a quarter turn in its track's matrix."""
    shell("exiftool -q -overwrite_original -Rotation=90 hdr.mp4")


def test_a_snapshot_of_hdr_video():
    hdr_video((160, 60, 30), "smpte2084")
    hold_upright()
    shell(*commands("docs/recipes.md")["An HDR snapshot of HDR video"])
    assert Image.open("snapshot.jpg").size == (144, 256)
    shell(*RECIPES.pop("A snapshot of HDR video"))
    assert Image.open("snapshot.jpg").size == (144, 256)
    check_colour(Image.open("snapshot.jpg"), (160, 60, 30))


def pq_level(source):
    """Of a grey picture, in 8 bits."""
    shell(f"gst-launch-1.0 filesrc location={source} ! video/x-raw,colorimetry=bt2100-pq ! "
          "videoconvert ! video/x-raw,format=RGB ! filesink location=pq.raw")
    return np.fromfile("pq.raw", np.uint8, 3000)


def test_hdr_photos_and_clips():
    """Grey at 600 cd/m2 is 178 in PQ."""
    shell("ffmpeg -v error -y -f lavfi -i color=0xb2b2b2:s=1920x240 -frames 1 -pix_fmt yuv420p10le "
          "-vf format=yuv420p10le,setparams=color_trc=smpte2084:color_primaries=bt2020:"
          "colorspace=bt2020nc -c:v libx265 -x265-params log-level=none hdr.mp4")
    shell(*RECIPES.pop("An HDR snapshot of HDR video"))
    check_colour(Image.open("snapshot.jpg"), (253, 253, 253))
    os.rename("snapshot.jpg", "photo.jpg")
    shell(*RECIPES.pop("A phone's HDR photo as an HDR10 clip"))
    shell(*RECIPES.pop("A smaller copy that is still HDR"))
    assert Image.open("smaller.jpg").size == (1600, 200)
    for source in ("photo.jpg ! jfifdec", "smaller.jpg ! jfifdec", "photo.mp4 ! decodebin"):
        check_colour(pq_level(source), (178, 178, 178))


def hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_camera_in_a_browser():
    command, = RECIPES.pop("A camera in a browser")
    command = with_stand_ins(f"{ROOT}/{command}").replace("--port 8080", "--port 0")
    with subprocess.Popen(command.replace(f"num-buffers={FRAMES}", ""), shell=True,
                          stdout=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as server:
        try:
            address = server.stdout.readline().split("//")[1].strip()
            for host, status in (("rebound.example", 403), ("localhost.example", 403), ("", 403),
                                 ("127.0.0.1:1", 200)):
                browser = http.client.HTTPConnection(address)
                browser.request("GET", "/", headers={"Host": host})
                assert browser.getresponse().status == status, host
                browser.close()
            browser.request("GET", "/")
            reply = browser.getresponse()
            assert reply.headers.get_content_type() == "multipart/x-mixed-replace"
            for _ in range(3):
                assert reply.readline() == b"--%s\r\n" % reply.headers.get_boundary().encode()
                size = int(http.client.parse_headers(reply)["Content-Length"])
                check_colour(Image.open(io.BytesIO(reply.read(size + 2))))
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0
        finally:
            server.kill()


def test_record():
    run_recipe("Record")


def test_a_raw_mjpeg_file():
    run_recipe("Raw motion JPEG")
    said = shell("gst-discoverer-1.0 clip.mjpeg clip.mkv")
    assert said.count("Duration: 0:00:00.480000000") == 1, said
    assert said.count("Duration: 0:00:00.400000000") == 1, said
    assert said.count("Seekable: yes") == 2, said


def test_the_players_plug_our_parser():
    Image.new("RGB", (64, 48), COLOUR).save("photo.jpg", quality=95)
    jpeg = Path("photo.jpg").read_bytes()
    Path("clip.mjpeg").write_bytes(jpeg * FRAMES)
    Path("no-eoi.jpg").write_bytes(jpeg[:-2])
    for name, frames in (("photo.jpg", 1), ("no-eoi.jpg", 1), ("clip.mjpeg", FRAMES)):
        assert "Width: 64" in shell(f"gst-discoverer-1.0 {name}")
        for player in ("playbin", "playbin3"):
            command = with_stand_ins(f"gst-launch-1.0 -v {player} uri=file://$PWD/{name} "
                                     'video-sink="autovideosink"')
            # The rank that it has from GStreamer 1.24.
            said = shell(f"GST_PLUGIN_FEATURE_RANK=jpegparse:PRIMARY {command}")
            assert "jfifparse0" in said and "jpegparse0" not in said, said
            check_window(frames)


LEVELS = ((16, 16, 16), (32, 32, 32), (235, 235, 235), COLOUR)


def stripes():
    return Image.fromarray(np.array([LEVELS], np.uint8)).resize((192, 192), Image.NEAREST)


def check_stripes(picture):
    width = picture.shape[1]
    for i, colour in enumerate(LEVELS):
        check_colour(picture[:, width * (3 * i + 1) // 12:width * (3 * i + 2) // 12], colour)


def check_video(name):
    """As FFmpeg plays it, and as GStreamer does."""
    probed = shell(f"ffprobe -v error -show_entries stream=pix_fmt -of csv=p=0 {name}")
    assert probed.strip() == "yuv420p", probed
    shell(f"ffmpeg -v error -y -i {name} -update 1 ffmpeg.png")
    shell(f"gst-launch-1.0 filesrc location={name} ! decodebin ! videoconvert ! "
          "video/x-raw,format=RGB ! pngenc ! multifilesink location=gstreamer.png")
    for played in ("ffmpeg.png", "gstreamer.png"):
        check_stripes(np.asarray(Image.open(played).convert("RGB")))


def test_a_camera_to_h264_and_webm():
    film(stripes())
    run_recipe("Camera to H.264 or WebM")
    check_video("camera.mp4")
    check_video("camera.webm")


def test_a_cheap_camera():
    film(stripes())
    run_recipe("A cheap camera, deblocked")
    check_video("camera.mp4")


def test_other_ways_to_a_video_encoder():
    film(stripes())
    for name, chain in (
            ("vp9.webm", "jfifdec ! videoconvert ! vp9enc deadline=1 cpu-used=8 ! webmmux"),
            ("plugged.mp4", "decodebin ! videoconvert ! x264enc speed-preset=ultrafast ! mp4mux"),
            ("mixed.mp4", "jfifdec ! compositor ! video/x-raw,format=I420,width=1280,height=720 ! "
                          "x264enc speed-preset=ultrafast ! mp4mux"),
            ("small.mp4", "jfifdec ! videoconvert ! videoscale ! video/x-raw,width=160,height=120 "
                          "! x264enc ! mp4mux")):
        shell(with_stand_ins(f"gst-launch-1.0 v4l2src ! image/jpeg,width=1280 ! {chain} ! "
                             f"filesink location={name}"))
        check_video(name)


def test_a_camera_picks_the_mode_that_a_scale_needs():
    said = shell(with_stand_ins("gst-launch-1.0 -v v4l2src ! jfifdec scale=half ! "
                                "video/x-raw,width=640,height=360 ! fakesink"))
    assert re.search(r"v4l2src0.*width=\(int\)1280", said), said


def test_a_recording_of_a_camera_says_what_it_holds():
    shell(with_stand_ins("gst-launch-1.0 v4l2src ! jfiftran ! matroskamux ! "
                         "filesink location=r.mkv"))
    said = shell("gst-launch-1.0 -v filesrc location=r.mkv ! matroskademux ! fakesink")
    assert "colorimetry=(string)1:4:7:1" in said, said


def phone_photo():
    """Stored sideways, in a profile that has red and blue the other way round."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    profile = profile.replace(b"rXYZ", b"????").replace(b"bXYZ", b"rXYZ").replace(b"????", b"bXYZ")
    Image.new("RGB", (4000, 3000), COLOUR[::-1]).save("photo.jpg", quality=95, icc_profile=profile)
    shell("exiftool -q -n -overwrite_original -Orientation=6 -Model=Phone -GPSLatitude=9 photo.jpg")


def test_a_thumbnail_and_a_web_copy():
    phone_photo()
    for title, name, size in (("An upright thumbnail", "thumbnail.jpg", (192, 256)),
                              ("A web copy without location", "web.jpg", (1200, 1600))):
        shell(*RECIPES.pop(title))
        assert Image.open(name).size == size
        check_colour(Image.open(name))
    assert shell("exiftool -s3 -n -Model -Orientation '-GPS*' web.jpg").split() == ["Phone", "1"]


def test_a_photo_upright_and_without_location():
    phone_photo()
    shell(*RECIPES.pop("A photo upright and without location"))
    photo, upright = Image.open("photo.jpg"), Image.open("upright.jpg")
    assert upright.size == (3000, 4000) and upright.info["icc_profile"] == photo.info["icc_profile"]
    said = shell("exiftool -s3 -n -Model -Orientation '-GPS*' upright.jpg")
    assert said.split() == ["Phone", "1"]


def test_a_camera_upside_down():
    run_recipe("A camera mounted upside down")


def test_planar_rgb():
    run_recipe("Planar RGB for inference")
    check_colour(np.fromfile("tensors.bin", np.uint8).reshape(FRAMES, 3, -1).transpose(0, 2, 1))
    assert os.path.getsize("tensors.bin") == FRAMES * 3 * 224 * 224


def test_embedded_thumbnails():
    run_recipe("Embedded thumbnails")
    assert Image.open("embedded.png").size == (160, 120)


def test_lossless_and_12_bit():
    run_recipe("Lossless and 12-bit", colour=(255, 0, 0))
    shell("jpeg lossless.jpg lossless.ppm")
    assert np.array_equal(Image.open("lossless.ppm"), Image.open("restored.png"))


def test_a_16_bit_camera():
    """The fake camera sends only JPEG, so a file stands in for this one."""
    sent = np.random.default_rng(1).integers(0, 1 << 16, (FRAMES, 48, 64), "<u2").tobytes()
    Path("camera.raw").write_bytes(sent)
    for command in RECIPES.pop("Record a 16-bit camera without loss"):
        shell(command.replace("v4l2src", "filesrc location=camera.raw ! "
                              "rawvideoparse format=gray16-le width=64 height=48"))
    assert Path("depth.raw").read_bytes() == sent


def test_no_recipe_is_left_out():
    assert not RECIPES


def test_the_readme_pipelines():
    RECIPES.update(commands("docs/jfifparse.md"))
    run_recipe("jfifparse")
    RECIPES.update(commands("README.md"))
    run_recipe("Use it")
    assert not RECIPES and os.path.getsize("clip.avi") > 0


def screenshot(command, sink):
    """The middle rows of a real window, once it shows anything."""
    Path("show").write_text(
        f"{command} &\n"
        "for i in $(seq 300); do\n"
        "  sleep 0.2; xwd -root -silent >screen\n"
        "  [ $(tr -d '\\000' <screen | wc -c) -gt 100000 ] && break\n"
        "done; kill $!\n")
    shell(f"GST_PLUGIN_FEATURE_RANK={sink}:MAX,jfifdec:MAX "
          "xvfb-run -a -s '-noreset -screen 0 200x200x24' sh show")
    shell("ffmpeg -v error -y -f xwd_pipe -i screen screen.png")
    return np.asarray(Image.open("screen.png").convert("RGB"))[80:120]


def test_real_windows_show_true_levels():
    stripes().save("photo.jpg", quality=95)
    command, = commands("docs/recipes.md")["View a photo"]
    assert command.split() == commands("README.md")["Use it"][0].split()
    for sink in ("ximagesink", "glimagesink"):
        check_stripes(screenshot(command, sink)[:, :192])


def test_a_display_gets_all_of_the_colour_unless_an_encoder_may_get_it_too():
    stripes().save("photo.jpg", quality=95, subsampling="4:4:4")
    source = "filesrc location=photo.jpg ! "
    for chain, name in ((source + "jfifdec ! autovideosink", "Y444"),
                        (source + "decodebin ! queue ! videoconvert ! glimagesink", "Y444"),
                        ("playbin uri=file://$PWD/photo.jpg", "Y444"),
                        (source + "jfifdec ! tee ! glimagesink", "I420"),
                        (source + "jfifdec ! compositor ! glimagesink", "I420"),
                        (source + "jfifdec ! intervideosink", "I420")):
        said = shell("GST_PLUGIN_FEATURE_RANK=glimagesink:MAX,jfifdec:MAX xvfb-run -a "
                     f"gst-launch-1.0 -v {chain}")
        assert re.findall(r"jfifdec0.GstPad:src.*?format=.string.(\w+)", said)[-1] == name, chain


def test_a_wayland_window_shows_true_levels():
    """Weston's GL renderer takes YUV, and shows all of it as limited range."""
    film(stripes())
    command = with_stand_ins("gst-launch-1.0 -v v4l2src ! image/jpeg,width=640 ! jfifdec ! "
                             "waylandsink").replace(f"num-buffers={FRAMES}", "")
    Path("weston.ini").write_text("[shell]\npanel-position=none\nbackground-color=0xff000000\n"
                                  "animation=none\nstartup-animation=none\n")
    Path("show").write_text(
        "weston --backend=headless-backend.so --use-gl --debug --config=$PWD/weston.ini "
        "--width=640 --height=360 --socket=$WAYLAND_DISPLAY & weston=$!\n"
        "for i in $(seq 300); do [ -S $WAYLAND_DISPLAY ] && break; sleep 0.2; done\n"
        f"({command}) >said & pipeline=$!\n"
        "for i in $(seq 100); do\n"
        "  sleep 0.5; rm -f wayland-screenshot*; weston-screenshooter\n"
        "  ffmpeg -v error -y -i wayland-screenshot* -pix_fmt rgb24 screen.ppm\n"
        "  [ $(tr -d '\\000' <screen.ppm | wc -c) -gt 600000 ] && break\n"
        "done; kill $pipeline; wait $pipeline; kill $weston; wait\n")
    shell("XDG_RUNTIME_DIR=$PWD WAYLAND_DISPLAY=wayland sh show")
    assert re.search(r"waylandsink0.*format=\(string\)(YUY2|NV16|Y444)", Path("said").read_text())
    check_stripes(np.asarray(Image.open("screen.ppm"))[100:200])


def test_the_c_example():
    pixel = re.search(r"pixel is (\d+),(\d+),(\d+)", shell(os.environ["ROUND_TRIP"])).groups()
    assert np.abs(np.array(pixel, int) - (255, 128, 0)).max() <= 2


def test_each_element_can_be_registered_alone():
    phone_photo()
    shell("exiftool -q -overwrite_original -Orientation= -ISO=100 photo.jpg")
    lone = "GST_PLUGIN_PATH= GST_REGISTRY=registry G_DEBUG=fatal-warnings $LONE_ELEMENT"
    photo = "filesrc location=photo.jpg !"
    frame = "videotestsrc num-buffers=1 ! video/x-raw,format=I420 !"
    for name, source in (("jfifdec", photo), ("jfifparse", photo), ("jfiftran", photo),
                         ("jfifenc", frame), ("rtpjfifdepay", f"{frame} jpegenc ! rtpjpegpay !")):
        shell(f"{lone} {name} {source} {name} ! filesink location={name}")
        assert os.path.getsize(name) > 1000
    shell(f"{lone} jfifenc {photo} jfifdec ! fakesink; [ $? = 3 ]")


def test_the_launch_lines_in_the_sources_are_those_of_the_manual():
    manual = " ".join(page.read_text() for page in ROOT.glob("docs/*.md")).replace("\\", " ")
    lines = [line for source in ROOT.glob("plugin/*/*.c")
             for line in re.findall(r"\|\[(.*?)\]\|", source.read_text(), re.S)]
    assert len(lines) == 5
    for line in lines:
        assert " ".join(re.sub(r"[*\\]", " ", line).split()) in " ".join(manual.split()), line


def test_the_python_example():
    said = shell(f"{sys.executable} {ROOT}/docs/examples/camera_viewer.py no-camera --frames 25")
    assert said.count("Damaged frame") == 2 and "decoded=(guint64)25" in said, said


def test_the_readmes_picture_of_a_lost_packet():
    shell(f"{sys.executable} {ROOT}/docs/examples/lost_packet.py both.png")
    both = np.asarray(Image.open("both.png"), int)
    sent = runpy.run_path(f"{ROOT}/docs/examples/lost_packet.py")["draw"](1)
    intact = np.asarray(Image.open(io.BytesIO(sent)), int)
    stock, ours = both[18:, :448], both[18:, -448:]
    assert np.abs(stock - intact).mean() > 20
    assert np.abs(ours - intact).mean() < 1.5


def test_the_manuals_picture_of_deblocking():
    shell(f"{sys.executable} -B {ROOT}/docs/examples/deblocking.py both.png")
    both = np.asarray(Image.open("both.png"), int)
    sent = runpy.run_path(f"{ROOT}/docs/examples/lost_packet.py")["draw"](0, 100)
    intact = np.asarray(Image.open(io.BytesIO(sent)), int)
    plain, smooth = (np.square(half - intact).mean()
                     for half in (both[18:, :448], both[18:, -448:]))
    assert smooth < 0.9 * plain, (smooth, plain)


main(globals())
