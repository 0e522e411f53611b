# SPDX-License-Identifier: MIT
"""The tier that a CPU gets, and the rank that follows from it."""

import os
import platform
import re

from tap import Skip, main, shell


def emulate(cpu, command):
    if platform.machine() != "x86_64" or "LD_PRELOAD" in os.environ:
        raise Skip("the emulated CPUs are x86, and cannot run a sanitizer")
    return shell(f"JFIF_CPU= qemu-x86_64 -cpu {cpu} {command}").strip()


def test_pdep_is_used_only_where_it_is_fast():
    for vendor, family, uses in (("GenuineIntel", 6, "yes"), ("AuthenticAMD", 0x15, "no"),
                                 ("AuthenticAMD", 0x17, "no"), ("HygonGenuine", 0x18, "no"),
                                 ("AuthenticAMD", 0x19, "yes"), ("AuthenticAMD", 0x1a, "yes")):
        cpu = f"Haswell,vendor={vendor},family={family}"
        assert emulate(cpu, os.environ["PRINT_TIER"] + " pdep") == uses, cpu


def test_progressive_files_are_the_same_without_pdep():
    shell("gst-launch-1.0 videotestsrc num-buffers=1 ! jfifenc mode=progressive quality=95 ! "
          "filesink location=in.jpg")
    launch = ("$(command -v gst-launch-1.0) -q filesrc location=in.jpg ! jfifdec ! "
              "jfifenc mode=progressive ! filesink location=")
    shell(launch + "native.jpg")
    emulate("Haswell,vendor=AuthenticAMD,family=23", launch + "zen2.jpg")
    shell("cmp native.jpg zen2.jpg")


def test_a_cpu_that_lacks_any_one_feature_gets_the_tier_below():
    def tier(cpu):
        return emulate(cpu, os.environ["PRINT_TIER"])

    assert tier("Haswell") == "avx2"
    for feature in ("avx", "avx2", "bmi2", "abm", "movbe", "popcnt", "xsave"):
        assert tier(f"Haswell,-{feature}") == "sse4", feature
    assert tier("Penryn") == "sse4"
    assert tier("Penryn,-sse4.1") == tier("Conroe") == "c"


def rank(element, cap):
    said = shell(f"JFIF_CPU={cap} GST_REGISTRY=registry.bin GST_PLUGIN_SYSTEM_PATH= "
                 f"gst-inspect-1.0 {element}")
    return re.search(r"Rank +(\w+)", said)[1]


def test_plain_c_ranks_below_the_stock_elements():
    best = "secondary" if shell(os.environ["PRINT_TIER"]).strip() == "c" else "primary"
    for element in ("jfifdec", "jfifenc"):
        # One registry serves all three, and must notice each change.
        assert [rank(element, cap) for cap in ("", "c", "")] == [best, "secondary", best]


main(globals())
