"""The tier that a CPU gets, and the rank that follows from it."""

import os
import platform
import re

from tap import Skip, main, shell


def test_a_cpu_that_lacks_any_one_feature_gets_the_tier_below():
    if platform.machine() != "x86_64" or "LD_PRELOAD" in os.environ:
        raise Skip("the emulated CPUs are x86, and cannot run a sanitizer")

    def tier(cpu):
        return shell(f"JFIF_CPU= qemu-x86_64 -cpu {cpu} {os.environ['PRINT_TIER']}").strip()

    assert tier("Haswell") == "avx2"
    for feature in ("avx", "avx2", "bmi2", "abm", "movbe", "popcnt"):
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
