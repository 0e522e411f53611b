#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Draw a frame at quality 15, and show it through jfifdec without deblocking and with it."""

from lost_packet import compare, draw

if __name__ == "__main__":
    compare(("jfifdec", "jfifdec deblock=true"), [draw(0, quality=15)])
