#!/bin/bash
# SPDX-License-Identifier: MIT
# Tries each way of installing the last commit, outside the checkout, with a real encode and decode.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset GST_PLUGIN_PATH
export GST_REGISTRY=$work/registry.bin

try_plugin() {
    local exported
    exported=$(nm -D --defined-only --format=just-symbols "$1/libgstjfif.so" | sort | xargs)
    [ "$exported" = "gst_plugin_jfif_get_desc gst_plugin_jfif_register" ]
    GST_PLUGIN_PATH=$1 gst-launch-1.0 -q videotestsrc num-buffers=3 ! \
        video/x-raw,format=I420,width=64,height=48 ! jfifenc ! jfifdec ! filesink location=frames
    [ "$(stat -c %s frames)" -eq $((3 * 64 * 48 * 3 / 2)) ]
    rm frames
}

echo "The Debian package"
git clone -q "file://$root" clone
deb=$(clone/run package | tail -n 1)
dpkg-deb --field "$deb" GStreamer-Decoders | grep -q image/jpeg
dpkg-deb --extract "$deb" package
try_plugin "$(dirname "$(find "$work/package" -name libgstjfif.so)")"

echo "A clone, built with clang and installed"
# Optimising further takes clang minutes, and the fuzzers' build already runs that code.
(cd clone && CC=clang quietly meson setup build --prefix "$work/prefix" --werror -Doptimization=1 \
    -Ddefault_library=both)
advice=$(meson install -C clone/build | grep -o "export GST_PLUGIN_PATH=[^']*" | tail -n 1)
try_plugin "${advice#*=}"

echo "The static plugin, by its .pc file"
flags=$(PKG_CONFIG_PATH=${advice#*=}/pkgconfig pkg-config --cflags --libs gstjfif gstreamer-app-1.0)
rm "${advice#*=}/libgstjfif.so"
# shellcheck disable=SC2086
cc "$root/docs/examples/round_trip.c" $flags -o static
./static

echo "A Meson subproject"
cp -r "$root/docs/examples" app
sed -i "s|^url = .*|url = file://$root|" app/subprojects/gst-jfif.wrap
(cd app && quietly meson setup build && quietly ninja -C build && build/round-trip)
