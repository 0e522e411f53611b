#!/bin/bash
# SPDX-License-Identifier: MIT
# Cross-builds just enough of GStreamer to run gst-launch-1.0.exe, from Debian's source packages.
# Usage: windows_libraries.sh PREFIX
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=scripts/setup.sh
source "$root/scripts/setup.sh"
prefix=$1
host=x86_64-w64-mingw32
rm -rf "$prefix"
mkdir -p "$prefix"/{bin,include,source/lists/partial}
cd "$prefix/source"

echo "deb-src $(debian_mirror) $debian_release main" >sources.list
apt=(apt-get -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
    -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD")
quietly "${apt[@]}" update
quietly "${apt[@]}" source libffi pcre2 lcms2 glib2.0 gstreamer1.0 gst-plugins-base1.0

# with_autotools FOLDER [OPTION...]
with_autotools() (
    cd "$1"
    quietly ./configure --host=$host --prefix="$prefix" "${@:2}"
    quietly make -j "$(nproc)" install
)

# with_meson FOLDER [OPTION...]
with_meson() {
    quietly meson setup "$1/build" "$1" --cross-file "$root/scripts/mingw.ini" --prefix "$prefix" \
        --auto-features=disabled --wrap-mode=nodownload --buildtype=plain \
        -Dpkg_config_path="$prefix/lib/pkgconfig" -Dc_args="-w -I$prefix/include" \
        -Dc_link_args="-L$prefix/lib" "${@:2}"
    quietly meson install -C "$1/build"
}

with_autotools libffi-*/ --disable-shared --disable-docs
with_autotools pcre2-*/ --disable-static CFLAGS=-O0
with_autotools lcms2-*/ --disable-static --without-jpeg --without-tiff CFLAGS=-O1
cp /usr/$host/lib/zlib1.dll "$($host-gcc -print-file-name=libgcc_s_seh-1.dll)" "$prefix/bin"

# GLib insists on a libintl. This one translates nothing.
cat >"$prefix/include/libintl.h" <<'END'
#define LC_MESSAGES 1729
#define gettext(text) ((char *)(text))
#define dgettext(domain, text) gettext(text)
#define dcgettext(domain, text, category) gettext(text)
#define ngettext(one, many, count) gettext((count) == 1 ? one : many)
#define dngettext(domain, one, many, count) ngettext(one, many, count)
#define textdomain(domain) "messages"
#define bindtextdomain(domain, folder) ""
#define bind_textdomain_codeset(domain, codeset) ""
END
intl=$(echo glib2.0-*/)subprojects/proxy-libintl
mkdir "$intl"
printf "project('intl')\nintl_dep = declare_dependency()\n" >"$intl/meson.build"

with_meson glib2.0-*/ -Dtests=false
with_meson gstreamer1.0-*/ -Dtools=enabled
with_meson gst-plugins-base1.0-*/

# The names that Microsoft's linker and lld-link look for.
cd "$prefix/lib"
for library in lib*.dll.a; do
    ln -s "$library" "$(basename "${library#lib}" .dll.a).lib"
done
rm -rf "$prefix/source"
touch "$prefix/done"
