# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Packages and builds, for ./run and .ci/run. They set $root to the top of the source tree.
: "${root:?}"

declare -A packages=(
    [build]="gcc libc6-dev meson ninja-build pkg-config libgstreamer1.0-dev
        libgstreamer-plugins-base1.0-dev liblcms2-dev"
    [demo]="gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-x"
    [test]="gstreamer1.0-plugins-bad gstreamer1.0-plugins-ugly gstreamer1.0-libav gstreamer1.0-gl
        gstreamer1.0-plugins-base-apps
        libgl1-mesa-dri libglx-mesa0 qemu-user libjpeg-turbo-progs libjpeg-tools ffmpeg
        libimage-exiftool-perl xvfb xauth x11-apps weston python3-gi python3-numpy python3-pil
        gir1.2-gst-plugins-base-1.0 gir1.2-gst-rtsp-server-1.0 time"
    [fuzz]="clang libclang-rt-dev"
    [package]="build-essential debhelper lintian"
    [arm]="qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf
        libc6-dev-armhf-cross"
    [platforms]="mmdebstrap"
    [windows]="gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32 libz-mingw-w64-dev wine wine64
        dpkg-dev make flex bison clang-tools-19 lld-19 llvm-19"
    [bench]="libturbojpeg0-dev llvm-19"
    [ci]="git binutils clang-format clang-tidy shellcheck flake8 mypy libturbojpeg0-dev
        gcc-mingw-w64-x86-64-win32"
)

is_installed() {
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | sort -u)" = installed ]
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs the missing packages of the named groups.
need() {
    local group name missing=()
    for group in "$@"; do
        for name in ${packages[$group]}; do
            is_installed "$name" || missing+=("$name")
        done
    done
    if [ ${#missing[@]} -eq 0 ]; then
        return
    elif ! command -v apt-get >/dev/null; then
        echo "This needs your system's equivalents of these Debian packages: ${missing[*]}" >&2
        return
    fi
    echo "Installing ${missing[*]}" >&2
        as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        "${missing[@]}" >/dev/null
}

# The release that the sysroots and the libraries for Windows come from.
# shellcheck disable=SC2034
debian_release=bookworm

# The one that this system uses.
debian_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m 1 '/debian/$'
}

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        echo "$output" >&2
        return 1
    }
}

# build_in FOLDER [MESON OPTION...]
build_in() (
    local folder=$1
    shift
    # Two commands may start at once, such as a sender and a receiver.
    mkdir -p "$folder"
    exec 9>"$folder/run.lock"
    flock 9 2>/dev/null || true
    if [ ! -f "$folder/build.ninja" ]; then
        echo "Building in $folder" >&2
        quietly meson setup "$folder" "$root" "$@"
    elif [ $# -gt 0 ]; then
        quietly meson setup --reconfigure "$folder" "$root" "$@"
    fi
    quietly ninja -C "$folder"
)

# run_tests FOLDER [MESON TEST ARGUMENT...]
run_tests() {
    local folder=$1
    shift
    if [ -d "${JFIF_CORPUS:-}" ]; then
        JFIF_CORPUS=$(cd "$JFIF_CORPUS" && pwd)
    fi
    # With a wrapper, the log has its name too.
    rm -f "$folder"/meson-logs/testlog*.json
    meson test -C "$folder" --no-rebuild "$@" | grep -E '^ *[0-9]+/[0-9]+ ' || true
    "$root/scripts/count_tests.py" "$folder"/meson-logs/testlog*.json
}
