# SPDX-License-Identifier: MIT
"""Files from real devices and test suites, if JFIF_CORPUS names a folder of them."""

import os
from pathlib import Path

from tap import Skip, main, shell


def corpus():
    folder = Path(os.environ.get("JFIF_CORPUS", "/nonexistent"))
    if not folder.is_dir():
        raise Skip("JFIF_CORPUS names no folder")
    return folder


def decoded_bytes(source):
    said = shell(f"gst-launch-1.0 {source} ! jfifdec ! video/x-raw,format=GRAY8 ! "
                 "filesink location=frames")
    assert "WARNING" not in said, said
    return os.path.getsize("frames")


def test_every_picture_matches_its_reference():
    assert " passed, 0 failed" in shell(f"{corpus().parent}/tools/verify {corpus()}")


def test_camera_clips_give_every_frame():
    clips = corpus() / "clips"
    canon = f"filesrc location={clips}/clip-canon-avi1-nodht-640x480.avi ! avidemux"
    assert decoded_bytes(canon) == 78 * 640 * 480
    quicktime = f"{clips}/clip-quicktime-photojpeg-422.mov"
    frames = int(shell("ffprobe -v error -select_streams v -count_packets -of csv=p=0 "
                       f"-show_entries stream=nb_read_packets {quicktime}").strip(",\n"))
    assert decoded_bytes(f"filesrc location={quicktime} ! qtdemux") == frames * 320 * 240


def test_camera_frames_decode_without_a_message():
    frames = list(corpus().glob("field/cam-*.jpg"))
    assert frames and all(decoded_bytes(f"filesrc location={path}") for path in frames)


def test_cleaning_keeps_the_pixels():
    files = sorted(corpus().glob("field/*.jpg"))
    assert files
    for path in files:
        for name, cleaner in (("before", ""), ("after", "jfiftran !")):
            shell(f"gst-launch-1.0 filesrc location={path} ! {cleaner} jfifdec ! "
                  f"filesink location={name}")
        assert Path("before").read_bytes() == Path("after").read_bytes(), path.name


main(globals())
