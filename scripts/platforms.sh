#!/bin/bash
# SPDX-License-Identifier: MIT
# Builds and tries the plugin on other platforms, each in a folder of its own. It needs Debian on
# x86-64. Usage: platforms.sh [NAME...]
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
same_bytes=$root/scripts/same_bytes.sh

# on_arm CROSS_FILE TRIPLET QEMU...
on_arm() {
    local sysroot=$folder/sysroot qemu=("${@:3}") link
    need arm
    if [ ! -f "$folder/sysroot.ini" ]; then
        rm -rf "$sysroot"
        quietly mmdebstrap --variant=extract --architectures="$name" \
            --include=libgstreamer-plugins-base1.0-dev,liblcms2-dev,gstreamer1.0-tools \
            --include=gstreamer1.0-plugins-{base,good} "$debian_release" "$sysroot" "$(debian_mirror)"
        find "$sysroot"/{,usr/}lib -lname '/*' | while read -r link; do
            ln -sfn "$sysroot$(readlink "$link")" "$link"
        done
        cat >"$folder/sysroot.ini" <<END
[binaries]
pkgconfig = 'pkg-config'
exe_wrapper = [$(printf "'%s', " "${qemu[@]}") '-L', '$sysroot']
[properties]
sys_root = '$sysroot'
pkg_config_libdir = ['$sysroot/usr/lib/$2/pkgconfig', '$sysroot/usr/share/pkgconfig']
[built-in options]
c_args = ['--sysroot=$sysroot']
c_link_args = ['--sysroot=$sysroot']
END
    fi
    build_in "$folder/build" --cross-file "$root/scripts/$1" --cross-file "$folder/sysroot.ini" \
        -Dtests=true -Dwerror=true
    # The registry's scanner is a foreign program too, and ORC's generated code is slow to emulate.
    export GST_REGISTRY_FORK=no ORC_CODE=backup GST_PLUGIN_SYSTEM_PATH=$sysroot/usr/lib/$2/gstreamer-1.0
    JFIF_SEED_PERCENT=${JFIF_SEED_PERCENT:-15} run_tests "$folder/build" --suite codec --suite elements --no-suite outside
    "$same_bytes" "$folder/build/plugin" "${qemu[@]}" -L "$sysroot" "$sysroot/usr/bin/gst-launch-1.0"
}

on_debian_13() {
    local system=$folder/system
    [ -d "$system" ] || quietly as_root mmdebstrap --variant=apt trixie "$system" "$(debian_mirror)"
    # shellcheck disable=SC2016
    local enter=(unshare -m sh -ec 'for it in /dev /proc /sys "$1"; do
        mkdir -p "$0$it"; mount --rbind "$it" "$0$it"; done; shift
        exec chroot "$0" env -C "$PWD" "$@"' "$system" "$root")
    as_root "${enter[@]}" JFIF_BUILD="$folder/build" "$root/run" test
    [ "$(id -u)" -eq 0 ] || enter=(sudo -E "${enter[@]}")
    "$same_bytes" "$folder/build/plugin" "${enter[@]}" gst-launch-1.0
}

# Puts the newest version of a package in $folder/prefix.
from_conda_forge() {
    [ -d "$folder/prefix" ] || micromamba create -q -y -p "$folder/prefix" -c conda-forge "$1"
}

# with_compiler PACKAGE COMMAND: it builds on this system's libraries.
with_compiler() {
    local libraries=/usr/lib/x86_64-linux-gnu
    from_conda_forge "$1"
    CC="$folder/prefix/bin/$2 --sysroot=/ -B$libraries -isystem /usr/include/x86_64-linux-gnu" \
        LDFLAGS="-L$libraries -Wl,-rpath-link,$libraries" \
        build_in "$folder/build" -Dtests=true -Dwerror=true
    run_tests "$folder/build" --suite codec --suite elements --no-suite outside
    "$same_bytes" "$folder/build/plugin" gst-launch-1.0
}

# The threads that the last frame of a clip gets. Usage: last_threads SINK_PROPERTY LAUNCHER...
last_threads() {
    GST_DEBUG=jfifdec:6 "${@:2}" filesrc location=clip.mjpeg ! jfifparse framerate=10/1 ! jfifdec ! \
        fakesink "$1" 2>&1 | grep -o 'threads: [0-9]*; result' | tail -n 1 | tr -dc 0-9
}

# on_windows CROSS_FILE [MESON OPTION...]
on_windows() {
    local libraries=$root/build-windows-libraries
    need windows
    [ -f "$libraries/done" ] || "$root/scripts/windows_libraries.sh" "$libraries"
    build_in "$folder/build" --cross-file "$root/scripts/$1" -Dwerror=true \
        -Dpkg_config_path="$libraries/lib/pkgconfig" "${@:2}"
    if x86_64-w64-mingw32-objdump -p "$folder"/build/plugin/*gstjfif.dll | grep 'DLL Name' |
        grep -Eiv 'kernel32|msvcrt|lib(gst|glib|gobject|lcms2)'; then
        echo "The plugin needs a DLL that GStreamer does not" >&2
        return 1
    fi
    # The overrides stop Wine from fetching anything.
    export WINEPREFIX=$folder/wine WINEPATH=$libraries/bin WINEDEBUG=-all \
        WINEDLLOVERRIDES=mscoree,mshtml= GST_REGISTRY_FORK=no
    local launch=(wine "$libraries/bin/gst-launch-1.0.exe")
    "$same_bytes" "$folder/build/plugin" "${launch[@]}"

    cd "$folder"
    gst-launch-1.0 -q videotestsrc num-buffers=30 ! video/x-raw,format=I420,width=1280,height=720 ! \
        jpegenc ! filesink location=clip.mjpeg
    GST_PLUGIN_PATH=$folder/build/plugin GST_REGISTRY=$folder/registry.bin
    export GST_PLUGIN_PATH GST_REGISTRY
    [ "$(last_threads sync=true "${launch[@]}")" -eq 1 ]
    [ "$(nproc)" -eq 1 ] || [ "$(last_threads sync=false "${launch[@]}")" -gt 1 ]
    echo "A paced stream comes down to one thread, and an unpaced one does not"
}

with_clang_cl() {
    local mingw=/usr/x86_64-w64-mingw32/lib
    need windows
    from_conda_forge meson # Debian 12's takes clang-cl 19 for gcc.
    # lld-link reads this. MinGW's runtime stands in for Microsoft's.
        LINK=$(echo -lldmingw /nodefaultlib /entry:DllMainCRTStartup \
        /alternatename:{__chkstk=___chkstk_ms,__image_base__=__ImageBase,_fltused=__ImageBase} \
        $mingw/{dllcrt2.o,libmingw32.a,libmingwex.a,libmsvcrt.a,libkernel32.a} \
        "$(x86_64-w64-mingw32-gcc -print-libgcc-file-name)") \
PATH=$folder/prefix/bin:$PATH on_windows clang-cl.ini
}

need build demo test platforms
[ $# -gt 0 ] || set -- arm64 armhf debian-13 gcc clang mingw clang-cl
for name in "$@"; do
    echo "== $name"
    folder=$root/build-$name
    mkdir -p "$folder"
    (
        case $name in
        arm64) on_arm aarch64.ini aarch64-linux-gnu qemu-aarch64 ;;
        armhf) on_arm armhf.ini arm-linux-gnueabihf qemu-arm -cpu cortex-a7 ;;
        debian-13) on_debian_13 ;;
        gcc) with_compiler gcc_impl_linux-64 x86_64-conda-linux-gnu-gcc ;;
        clang) with_compiler clang "clang --no-default-config --target=x86_64-linux-gnu" ;;
        mingw) on_windows mingw.ini ;;
                clang-cl) with_clang_cl ;;
*) echo "There is no platform named $name" >&2 && exit 2 ;;
        esac
    )
done
