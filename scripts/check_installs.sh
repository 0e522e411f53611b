#!/bin/bash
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
dpkg-deb --extract "$(clone/run package | tail -n 1)" package
try_plugin "$(dirname "$(find "$work/package" -name libgstjfif.so)")"

echo "A clone, built with clang and installed"
# Optimising further takes clang minutes, and the fuzzers' build already runs that code.
(cd clone && CC=clang quietly meson setup build --prefix "$work/prefix" --werror -Doptimization=1)
advice=$(meson install -C clone/build | grep -o "export GST_PLUGIN_PATH=[^']*" | tail -n 1)
try_plugin "${advice#*=}"

echo "A Meson subproject"
cp -r "$root/docs/examples" app
sed -i "s|^url = .*|url = file://$root|" app/subprojects/gst-jfif.wrap
(cd app && quietly meson setup build && quietly ninja -C build && build/round-trip)
