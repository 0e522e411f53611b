#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Time the elements beside their peers, and print Markdown tables.

Contenders take turns on the same frames, from memory, and each keeps its best round.
"""

from __future__ import annotations

import argparse
import io
import os
import resource
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms, ImageDraw

import charts
import cpu_race
from contenders import (Clip, Gst, Timer, Turbo, convert, element, paced_cpu_seconds,
                        peak_megabytes, turbo_turner)

SIZES = {"VGA": (640, 480), "720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160),
         "8K": (7680, 4320)}
FULL_HD = SIZES["1080p"]
TO_YUV = "videoconvert ! video/x-raw,format={},colorimetry=1:4:0:0,chroma-site=jpeg"
DECODERS = {"jfifdec": "jfifdec n-threads=1", "jfifdec, 2 threads": "jfifdec n-threads=2",
            "jpegdec": "jpegdec", "avdec_mjpeg": "avdec_mjpeg"}
ENCODERS = {"jfifenc": "jfifenc n-threads=1", "jfifenc, 2 threads": "jfifenc n-threads=2",
            "jpegenc": "jpegenc"}
X264 = "x264enc tune=zerolatency pass=quant quantizer=23"
TURBO = "libjpeg-turbo 3"
UPRIGHT = "jfifdec n-threads=1 video-direction=auto apply-profile=true scale=auto"
FIT = "videoscale method=lanczos ! video/x-raw,width=[1,{0}],height=[1,{0}],pixel-aspect-ratio=1/1"
PLANAR = "video/x-raw,format=RGBP,width=224,height=224"
# Those of docs/recipes.md. The stock ones turn the picture once it is small, and apply no profile.
RECIPES = {
    "An upright thumbnail of a 12-megapixel photo": (
        f"{UPRIGHT} ! {FIT.format(256)} ! jfifenc n-threads=1",
        f"jpegdec ! {FIT.format(256)} ! videoflip video-direction=90r ! jpegenc"),
    "A web copy of that photo": (
        f"{UPRIGHT} ! {FIT.format(1600)} ! "
        "jfifenc n-threads=1 effort=balanced copy-metadata=without-location",
        f"jpegdec ! {FIT.format(1600)} ! videoflip video-direction=90r ! jpegenc"),
    "A 1080p camera, upside down": ("jfifdec n-threads=1 video-direction=180",
                                    "jpegdec ! videoflip video-direction=180"),
    "That camera to 224x224 planar RGB": (
        f"jfifdec n-threads=1 scale=auto ! videoscale add-borders=false ! {PLANAR}",
        f"jpegdec ! videoscale add-borders=false ! videoconvert ! {PLANAR}"),
}


def made_photo(seed: int) -> np.ndarray:
    """Noise at every scale, stronger at the coarse ones, which is roughly what photos are."""
    random = np.random.default_rng(seed)
    total = np.full((FULL_HD[1], FULL_HD[0], 3), 128.0)
    for cell in (1, 3, 9, 27, 81, 243):
        shape = (FULL_HD[1] // cell + 1, FULL_HD[0] // cell + 1)
        layer = random.integers(0, 200, (*shape, 1)) + random.integers(0, 56, (*shape, 3))
        smooth = Image.fromarray(layer.astype(np.uint8)).resize(FULL_HD, Image.Resampling.BICUBIC)
        total += (np.asarray(smooth) - 128.0) * 0.07 * cell**0.4
    return total.clip(0, 255).astype(np.uint8)


def made_screen() -> np.ndarray:
    screen = Image.new("RGB", FULL_HD, "white")
    pen = ImageDraw.Draw(screen)
    pen.rectangle((0, 0, 300, FULL_HD[1]), fill=(40, 44, 52))
    for y in range(0, FULL_HD[1], 14):
        pen.text((320, y), f"{y} The quick brown fox jumps over the lazy dog. " * (y % 5), "navy")
    return np.asarray(screen)


def clip_of(pictures: list[np.ndarray], size: tuple[int, int] = FULL_HD) -> Clip:
    """Larger sizes tile the pictures, so that the detail in a pixel stays the same."""
    width, height = size
    frames = [np.tile(picture, (-(-height // picture.shape[0]), -(-width // picture.shape[1]), 1))
              [:height, :width].tobytes() for picture in pictures]
    caps = f"video/x-raw,format=RGB,width={width},height={height},framerate=30/1"
    return Clip(caps, frames, size)


def sensor_clip(pictures: list[np.ndarray], bits: int) -> Clip:
    """Grey that fills so many of 16 bits, with a sensor's noise under the picture's eight."""
    greens = np.frombuffer(b"".join(clip_of(pictures).frames), np.uint8)[1::3]
    noisy = (greens + np.random.default_rng(1).normal(0, 0.25, greens.shape)).clip(0, 255)
    frames = np.split((noisy * 2 ** (bits - 8)).astype("<u2"), len(pictures))
    return Clip("video/x-raw,format=GRAY16_LE,width=%d,height=%d,framerate=30/1" % FULL_HD,
                [frame.tobytes() for frame in frames], FULL_HD)


def rgb_coded(pictures: list[np.ndarray]) -> Clip:
    header = b"P6 %d %d 255\n" % FULL_HD
    return Clip("image/jpeg,framerate=30/1", [
        subprocess.check_output(["cjpeg", "-quality", "85", "-rgb"], input=header + frame)
        for frame in clip_of(pictures).frames], FULL_HD)


def phone_photo(clip: Clip) -> Clip:
    exif = Image.Exif()
    exif[0x112] = 6
    files = [io.BytesIO() for _ in clip.frames]
    for file, frame in zip(files, clip.frames):
        Image.frombytes("RGB", clip.size, frame).save(file, "JPEG", quality=90, exif=exif,
                                                      icc_profile=wide_profile())
    return Clip("image/jpeg,framerate=30/1", [file.getvalue() for file in files], clip.size)


def wide_profile() -> bytes:
    """sRGB's, with the colorants of Display P3 in place of its own."""
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    for tag, colorant in ((b"rXYZ", (0.5151, 0.2412, -0.0011)), (b"gXYZ", (0.2920, 0.6922, 0.0419)),
                          (b"bXYZ", (0.1571, 0.0666, 0.7841))):
        offset, = struct.unpack_from(">I", profile, profile.index(tag) + 4)
        struct.pack_into(">3i", profile, offset + 8, *(round(65536 * part) for part in colorant))
    return bytes(profile)


def cpu_seconds(command: str, folder: str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, shell=True, cwd=folder, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def raw_formats() -> list[str]:
    caps = Gst.ElementFactory.make("jfifdec").get_pad_template("src").get_caps().to_string()
    return caps.split("{ ")[1].split(" }")[0].split(", ")


class Bench:
    def __init__(self, args: argparse.Namespace) -> None:
        self.rounds = args.rounds
        self.chart = args.chart
        self.ultrahdr = args.ultrahdr and args.ultrahdr.resolve()
        self.turbo_path = args.turbo
        self.turbo = Turbo(args.turbo) if args.turbo else None
        self.photos = ([np.asarray(Image.open(path).convert("RGB")) for path in args.pictures]
                       or [made_photo(seed) for seed in range(3)])

    def race(self, clip: Clip, timers: dict[str, Timer], budget: float = 4e7) -> dict[str, float]:
        """Milliseconds a frame, from rounds of about `budget` pixels."""
        count = len(clip.frames) * max(1, round(budget / np.prod(clip.size) / len(clip.frames)))
        rounds = [[timer(count) for timer in timers.values()] for _ in range(self.rounds)]
        return dict(zip(timers, 1000 * np.min(rounds, axis=0) / count))

    def race_decoders(self, clip: Clip) -> dict[str, float]:
        timers = {name: element(clip, chain) for name, chain in DECODERS.items()}
        if self.turbo:
            timers[TURBO] = self.turbo.decoder(clip, to_rgb=False)
        return self.race(clip, timers)

    def race_encoders(self, clip: Clip) -> dict[str, float]:
        timers = {name: element(clip, chain) for name, chain in ENCODERS.items()}
        if self.turbo:
            timers[TURBO] = self.turbo.encoder(clip)
        return self.race(clip, timers)

    def sizes(self) -> None:
        decoding, encoding, memory = {}, {}, {}
        for name, size in SIZES.items():
            raw = convert(clip_of(self.photos, size), TO_YUV.format("I420"))
            jpeg = convert(raw, "jpegenc")
            decoding[name], encoding[name] = self.race_decoders(jpeg), self.race_encoders(raw)
            memory[name] = {key: peak_megabytes(clip, chain) for clip, chains in
                            ((jpeg, DECODERS), (raw, ENCODERS)) for key, chain in chains.items()}
        show("Decoding, ms", decoding)
        show("Encoding, ms", encoding)
        show("Peak memory, MB", memory, ".0f")

    def cpus(self) -> None:
        table = cpu_race.race(self.photos, self.rounds)
        show("Speed over libjpeg-turbo's", table, ".1f")
        if self.chart:
            charts.bars(self.chart, "Speed on one core, as a multiple of libjpeg-turbo's", {
                cpu: row for cpu, row in table.items() if cpu != "Plain C"})

    def arm(self) -> None:
        show("Speed over libjpeg-turbo's", cpu_race.race(self.photos, 0, converts=True), ".1f")

    def threads(self) -> None:
        raw = convert(clip_of(self.photos), TO_YUV.format("I420"))
        jobs = {"Decoding": (convert(raw, "jpegenc"), "jfifdec"), "Encoding": (raw, "jfifenc"),
                "Decoding progressive": (convert(raw, "jfifenc mode=progressive"), "jfifdec")}
        rows = {}
        for name, (clip, ours) in jobs.items():
            times = self.race(clip, {count: element(clip, f"{ours} n-threads={count}")
                                     for count in "12"})
            rows[name] = {"Speed with two threads": times["1"] / times["2"]}
            for rate in (30, 60):
                one, default = np.median([[paced_cpu_seconds(clip, chain, rate) for chain in (
                    f"{ours} n-threads=1", ours)] for _ in range(self.rounds)], axis=0)
                rows[name][f"CPU time by default, at {rate} fps"] = default / one
        show("Over one thread", rows)

    def content(self) -> None:
        shape = (FULL_HD[1], FULL_HD[0], 3)
        kinds = {"Screen": made_screen(), "Flat": np.full(shape, 90, np.uint8),
                 "Noise": np.random.default_rng(1).integers(0, 256, shape, np.uint8)}
        raws = {name: convert(clip_of([picture]), TO_YUV.format("I420"))
                for name, picture in kinds.items()}
        show("Decoding, ms", {name: self.race_decoders(convert(raw, "jpegenc"))
                              for name, raw in raws.items()})
        show("Encoding, ms", {name: self.race_encoders(raw) for name, raw in raws.items()})

    def processes(self) -> None:
        rows = {}
        for settings in ("mode=progressive", "arithmetic=true", "mode=progressive arithmetic=true"):
            clip = convert(clip_of(self.photos), f"jfifenc {settings}")
            timers = {"jfifdec": element(clip, "jfifdec n-threads=1 ! video/x-raw,format=RGB")}
            if self.turbo:
                timers[TURBO] = self.turbo.decoder(clip, to_rgb=True)
            rows[f"`{settings}`"] = self.race(clip, timers, 0)
        show("Decoding to RGB, ms", rows)

    def deep(self) -> None:
        rows = {}
        for name, bits, predictor in (("16-bit lossless grey", 16, 1),
                                      ("The same, `predictor=6`", 16, 6),
                                      ("8-bit lossless RGB", 8, 1), ("12-bit grey", 12, 0)):
            raw = (clip_of(self.photos) if bits == 8 else
                   sensor_clip(self.photos, 14 if predictor else 16))
            settings = f"mode=lossless predictor={predictor}" if predictor else "precision=12"
            jpeg = convert(raw, f"jfifenc {settings}")
            decoders = {title: element(jpeg, f"jfifdec n-threads={count}")
                        for title, count in (("Ours", 1), ("2 threads", 2))}
            encoders = {title: element(raw, f"jfifenc n-threads={count} {settings}")
                        for title, count in (("Ours", 1), ("2 threads", 2))}
            if self.turbo:
                decoders[TURBO] = self.turbo.deep_decoder(jpeg, bits)
                encoders[TURBO] = self.turbo.deep_encoder(
                    sensor_clip(self.photos, 12) if bits == 12 else raw, bits, predictor)
            rows[f"{name}, decoding"] = self.race(jpeg, decoders, 1e7)
            rows[f"{name}, encoding"] = self.race(raw, encoders, 1e7)
        show("Time, ms", rows, ".1f")

    def rarities(self) -> None:
        photos = clip_of(self.photos)
        clips = {"A scan for each component": convert(
                     photos, "jfifenc interleaved=false subsampling=422"),
                 "Coded as RGB": rgb_coded(self.photos),
                 "160x120, new tables in each frame": convert(
                     clip_of(self.photos, (160, 120)), "jfifenc huffman=optimal"),
                 "32x32": convert(clip_of(self.photos, (32, 32)), "jfifenc")}
        rows = {}
        for name, clip in clips.items():
            times = self.race(clip, {"Ours": element(clip, "jfifdec n-threads=1"),
                                     "jpegdec": element(clip, "jpegdec")},
                              min(4e7, 3000 * float(np.prod(clip.size))))
            rows[name] = {**{key: 1000 * time for key, time in times.items()},
                          "Times as fast": times["jpegdec"] / times["Ours"]}
        show("Decoding, microseconds", rows, ".1f")

    def formats(self) -> None:
        """The stock elements get the same caps, through videoconvert."""
        photo = clip_of(self.photos[:1])
        files = {}
        for name in ("420", "422", "444", "440", "411", "410", "gray"):
            files[f"From {name}"] = convert(photo, f"jfifenc subsampling={name}")
        rows: dict[str, dict[str, float]] = {}
        for layout in raw_formats():
            caps = f"video/x-raw,format={layout}"
            chains = f"jfifdec n-threads=1 ! {caps}", f"jpegdec ! videoconvert ! {caps}"
            jobs = {name: (clip, *chains) for name, clip in files.items()}
            jobs["Encoding"] = (convert(photo, f"videoconvert ! {caps}"), "jfifenc n-threads=1",
                                "videoconvert ! jpegenc")
            rows[layout] = {}
            for name, (clip, ours, stock) in jobs.items():
                times = self.race(clip, {each: element(clip, each) for each in (ours, stock)}, 4e6)
                rows[layout][name] = times[stock] / times[ours]
        show("Speed over the stock elements'", rows, ".1f")

    def colours(self) -> None:
        """The stock elements ignore profiles and HDR."""
        clip = clip_of(self.photos)
        photo = phone_photo(clip)
        plain = convert(clip, "jfifenc")
        jobs = {}
        for layout in ("BGRx", "I420"):
            caps = f"video/x-raw,format={layout}"
            jobs[f"Display P3 to {layout}"] = (
                photo, f"jfifdec n-threads=1 video-direction=identity ! {caps}",
                f"jpegdec ! videoconvert ! {caps}")
        jobs["To limited range"] = (plain, "jfifdec n-threads=1 ! video/x-raw,colorimetry=2:4:7:1",
                                    "jpegdec")
        for name in ("bt2100-pq", "bt2100-hlg", "bt709"):
            frames = convert(plain, f"jfifdec ! video/x-raw,format=P010_10LE,colorimetry={name}")
            jobs[f"Encoding P010, `{name}`"] = (frames, "jfifenc n-threads=1",
                                                "videoconvert ! jpegenc")
        self.race_stock(jobs)

    def gains(self) -> None:
        """Whole processes, from file to file. The HDR input is the photo taken for HLG."""
        size = (4000, 3000)
        frame = convert(convert(clip_of(self.photos[:1], size), "jfifenc"),
                        "jfifdec input-colorimetry=1:4:15:7 ! video/x-raw,format=P010_10LE,"
                        "colorimetry=bt2100-pq")
        launch = "gst-launch-1.0 -q filesrc location="
        jobs = {"Encoding": (
            f"{launch}in.p010 blocksize={len(frame.frames[0])} ! '{frame.caps}' ! jfifenc "
            "n-threads=1 gain-map=true quality=95 ! filesink location=ours.jpg",
            f"{self.ultrahdr} -m 0 -p in.p010 -w {size[0]} -h {size[1]} -a 0 -t 2 -C 2 -z out.jpg"),
            "Decoding": (
            f"{launch}ours.jpg ! jfifdec n-threads=1 ! "
            "video/x-raw,format=P010_10LE,colorimetry=bt2100-pq ! filesink location=/dev/null",
            f"{self.ultrahdr} -m 1 -j ours.jpg -o 2 -O 5 -z /dev/null")}
        rows = {}
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in.p010").write_bytes(frame.frames[0])
            for name, commands in jobs.items():
                times = [1000 * min(cpu_seconds(command, folder) for _ in range(self.rounds))
                         for command in commands[:2 if self.ultrahdr else 1]]
                rows[name] = dict(zip(("Ours", "libultrahdr"), times))
                if self.ultrahdr:
                    rows[name]["Times as fast"] = times[1] / times[0]
        show("CPU time at 12 megapixels, ms", rows, ".1f")

    def race_stock(self, jobs: dict[str, tuple[Clip, str, str]]) -> None:
        rows = {}
        for name, (clip, ours, stock) in jobs.items():
            times = self.race(clip, {"Ours": element(clip, ours), "Stock": element(clip, stock)})
            rows[name] = {**times, "Times as fast": times["Stock"] / times["Ours"]}
        show("One thread, ms", rows, ".1f")

    def deblocking(self) -> None:
        """The video is a pan, whose blocks stay still while the scene moves."""
        photos = convert(clip_of(self.photos), TO_YUV.format("I420"))
        rows = {}
        for quality in (15, 40, 75):
            clip = convert(photos, f"jpegenc quality={quality}")
            row = rows[f"Quality {quality}"] = self.race(clip, {
                "Off, ms": element(clip, "jfifdec n-threads=1"),
                "On, ms": element(clip, "jfifdec n-threads=1 deblock=true"),
                "On, 2 threads": element(clip, "jfifdec n-threads=2 deblock=true"),
                "jpegdec": element(clip, "jpegdec")})
            sent, plain, smooth = (np.frombuffer(b"".join(each.frames), np.uint8) for each in (
                photos, convert(clip, "jfifdec"), convert(clip, "jfifdec deblock=true")))
            errors = [np.square(each.astype(np.int32) - sent).mean() for each in (plain, smooth)]
            row["PSNR gained, dB"] = 10 * np.log10(errors[0] / errors[1])
            sizes = np.zeros(2)
            for photo in self.photos:
                pan = clip_of([np.roll(photo, 3 * step, axis=1) for step in range(15)], (1280, 720))
                pan = convert(pan, f"{TO_YUV.format('I420')} ! jpegenc quality={quality}")
                sizes += [sum(map(len, convert(pan, f"jfifdec deblock={on} ! {X264}").frames))
                          for on in ("false", "true")]
            row["H.264 bytes saved, %"] = 100 - 100 * sizes[1] / sizes[0]
        show("Deblocking", rows, ".1f")

    def parsing(self) -> None:
        clip = convert(convert(clip_of(self.photos), TO_YUV.format("Y42B")), "jpegenc")
        times = self.race(clip, {chain: element(clip, chain) for chain in (
            "identity", "jfifparse", "jfifdec n-threads=1")}, 4e8)
        show("Framed input, microseconds", {"1080p": {
            name: 1000 * time for name, time in times.items()}}, ".1f")

    def scaling(self) -> None:
        clip = convert(clip_of(self.photos, SIZES["4K"]), "jfifenc")
        timers = {scale: element(clip, f"jfifdec n-threads=1 scale={scale}")
                  for scale in ("full", "half", "quarter", "eighth")}
        timers["jpegdec ! videoscale to a quarter"] = element(
            clip, "jpegdec ! videoscale ! video/x-raw,width=960,height=540")
        show("Decoding, ms", {"4K": self.race(clip, timers)})

    def turns(self) -> None:
        """Each over a plain decode to the same format."""
        sizes = {"90r": FULL_HD, "180": FULL_HD, "ninth": SIZES["4K"]}
        clips = {size: convert(clip_of(self.photos, size), "jfifenc") for size in sizes.values()}
        settings = {"90r": "video-direction=90r", "180": "video-direction=180",
                    "ninth": "crop-left=1280 crop-right=1280 crop-top=720 crop-bottom=720"}
        titles = {"90r": "A quarter turn, 1080p", "180": "A half turn, 1080p",
                  "ninth": "The middle ninth of 4K"}
        rows: dict[str, dict[str, float]] = {title: {} for title in titles.values()}
        for name, size in sizes.items():
            for layout in ("I420", "NV12", "YUY2", "RGB", "BGRx"):
                times = self.race(clips[size], {own: element(
                    clips[size], f"jfifdec n-threads=1 {own} ! video/x-raw,format={layout}")
                    for own in ("", settings[name])})
                rows[titles[name]][layout] = times[settings[name]] / times[""]
        show("Time over a plain decode's", rows)

    def recipes(self) -> None:
        """The photo is one that a phone took upright: stored sideways, in Display P3."""
        photo = phone_photo(clip_of(self.photos[:2], (4000, 3000)))
        camera = convert(convert(clip_of(self.photos), TO_YUV.format("Y42B")), "jpegenc")
        self.race_stock({name: (photo if "photo" in name else camera, *chains)
                         for name, chains in RECIPES.items()})

    def efforts(self) -> None:
        """Rate control needs something like video, so this pans to and fro over a photo."""
        pan = [np.roll(self.photos[0], 3 * min(step, 12 - step), axis=1) for step in range(12)]
        rows = {}
        for name, pictures in (("A cut at every frame", self.photos), ("A pan", pan)):
            clip = convert(clip_of(pictures), TO_YUV.format("I420"))
            size = np.mean([len(frame) for frame in convert(clip, "jfifenc").frames])
            settings = {"`fast`": "", "`balanced`": "effort=balanced",
                        "`best`, progressive": "effort=best mode=progressive",
                        "`bitrate`": f"bitrate={size * 0.24:.0f}",
                        "`max-frame-size`": f"max-frame-size={size * 0.9:.0f}"}
            timers = {key: element(clip, f"jfifenc n-threads=1 {value}")
                      for key, value in settings.items()}
            rows[name] = self.race(clip, {**timers, "jpegenc": element(clip, "jpegenc")})
        show("Encoding, ms", rows)

    def transforms(self) -> None:
        rows, ratios = {}, {}
        for name, layout in (("4:2:0", "I420"), ("4:2:2", "Y42B")):
            clip = convert(convert(clip_of(self.photos), TO_YUV.format(layout)), "jpegenc")
            size = np.mean([len(frame) for frame in clip.frames])
            settings = {"Clean": "", "Turn": "video-direction=90r",
                        "Progressive": "mode=progressive",
                        "Half the bitrate": f"bitrate={size * 0.12:.0f}"}
            times = rows[name] = self.race(clip, {
                **{key: element(clip, f"jfiftran n-threads=1 {value}")
                   for key, value in settings.items()},
                "jfifdec": element(clip, "jfifdec n-threads=1"),
                "libjpeg-turbo's turn": turbo_turner(clip, self.turbo_path),
                "Stock turn": element(clip, "jpegdec ! videoflip video-direction=90r ! jpegenc")})
            ratios[name] = {
                "Cleaning's time over jfifdec's": times["Clean"] / times["jfifdec"],
                "Turning's speed over libjpeg-turbo's":
                    times["libjpeg-turbo's turn"] / times["Turn"],
                "Over the stock pipeline's": times["Stock turn"] / times["Turn"]}
        show("One thread, ms", rows)
        show("Ratios", ratios)

    def mending(self) -> None:
        """Each photo gives two frames of a pan. The second is damaged, or the first."""
        pans = [np.roll(photo, shift, axis=1) for photo in self.photos for shift in (0, 4)]
        good = convert(convert(clip_of(pans), TO_YUV.format("Y42B")), "jpegenc")
        rows: dict[str, dict[str, float]] = {}
        packet, rest = 1400, 1 << 30
        for name, first, places, size in (("One lost packet", 1, (0.5,), packet),
                                          ("Three", 1, (0.75, 0.5, 0.25), packet),
                                          ("One, just after a cut of scene", 0, (0.5,), packet),
                                          ("Cut short at a quarter", 1, (0.25,), rest)):
            frames = list(good.frames)
            for index in range(first, len(frames), 2):
                for at in (int(share * len(frames[index])) for share in places):
                    frames[index] = frames[index][:at] + frames[index][at + size:]
            rows[name] = {}
            for title, chain in (("To planes", "jfifdec n-threads=1"),
                                 ("To BGRx", "jfifdec n-threads=1 ! video/x-raw,format=BGRx"),
                                 ("To planes, 2 threads", "jfifdec n-threads=2")):
                times = self.race(good, {"good": element(good, chain), "mixed": element(
                    Clip(good.caps, frames, good.size), chain)})
                rows[name][title] = 2 * times["mixed"] / times["good"] - 1
        show("A mended frame's time over a good one's", rows, ".1f")

    def internals(self) -> None:
        subprocess.run([f"{os.environ['JFIF_BUILD']}/tests/bench-internals"], check=True)


def show(title: str, rows: dict[str, dict[str, float]], style: str = ".2f") -> None:
    names = list(next(iter(rows.values())))
    print("|", " | ".join([title, *names]), "|\n|" + " --- |" * (len(names) + 1))
    for label, row in rows.items():
        print("|", " | ".join([label, *(f"{row[name]:{style}}" for name in names)]), "|")
    print(flush=True)


def main() -> None:
    parts = ["cpus", "sizes", "threads", "content", "processes", "deep", "rarities", "formats",
             "colours", "gains", "arm", "scaling", "turns", "recipes", "efforts", "transforms",
             "deblocking", "parsing", "mending", "internals"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", nargs="*", type=Path, help="by default, some are made")
    parser.add_argument("--only", choices=parts, action="append", help="run only this part")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--turbo", type=Path, help="the libturbojpeg.so of libjpeg-turbo 3")
    parser.add_argument("--ultrahdr", type=Path, help="the ultrahdr_app of libultrahdr")
    parser.add_argument("--chart", type=Path, help="an SVG file for the part on CPUs to write")
    args = parser.parse_args()
    bench = Bench(args)
    for part in args.only or parts:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
