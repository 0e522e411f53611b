#!/bin/bash
# SPDX-License-Identifier: MIT
# Checks that another build of the plugin gives the bytes that this machine's does.
# Usage: same_bytes.sh PLUGIN_FOLDER GST_LAUNCH...
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(dirname "$1")/same-bytes
rm -rf "$work"
mkdir -p "$work"/{in,native,other}
cd "$work/in"

natively() {
    env -u GST_PLUGIN_SYSTEM_PATH -u GST_PLUGIN_PATH GST_REGISTRY="$work/native.bin" \
        "$root/run" "$@"
}

sources=("format=I420" "format=YUY2,colorimetry=bt709" "format=BGRA" "format=GRAY16_LE"
    "format=P010_10LE,colorimetry=bt2100-pq")
encodings=("" "effort=balanced subsampling=444" "effort=best mode=progressive" "arithmetic=true"
    "mode=lossless predictor=6" "precision=12" "hierarchy-levels=3" "max-frame-size=20000"
    "gain-map=true restart-rows=1")
decodings=("" "! video/x-raw,format=BGRx" "! video/x-raw,format=NV12,colorimetry=bt709"
    "! video/x-raw,format=P010_10LE,colorimetry=bt2100-pq" "deblock=true" "scale=quarter"
    "video-direction=90r crop-left=9 ! video/x-raw,format=RGB")
transforms=("" "video-direction=180" "mode=progressive max-frame-size=15000")
shape=width=650,height=410,framerate=25/1

# Each line of `pipelines` lacks its sink.
for i in "${!sources[@]}"; do
    natively gst-launch-1.0 -q videotestsrc num-buffers=1 ! "video/x-raw,$shape,${sources[i]}" ! \
        filesink location="$i.raw"
    for encoding in "${encodings[@]}"; do
        echo "filesrc location=../in/$i.raw blocksize=$(stat -c %s "$i.raw") !" \
            "video/x-raw,$shape,${sources[i]} ! jfifenc $encoding"
    done
done >pipelines

# run FOLDER GST_LAUNCH...: a process runs many pipelines, since it may be slow to start.
run() (
    cd "$work/$1"
    awk '{ print $0, "! filesink location=" NR }' ../in/pipelines |
        xargs -L 30 timeout 300 "${@:2}" -q
)
export -f natively
export root work
native=(bash -c 'natively gst-launch-1.0 "$@"' native)

# The last source's encodings are the input for the rest, with a clip that has lost some bytes.
run native "${native[@]}"
first=$(($(wc -l <pipelines) - ${#encodings[@]} + 1))
for i in "${!encodings[@]}"; do
    cp "../native/$((first + i))" "$i.jpg"
done
{ cat ../native/1; head -c 9000 ../native/1; tail -c +10000 ../native/1; } >damaged.jpg
for file in *.jpg; do
    printf "filesrc location=../in/$file ! jfifdec %s\n" "${decodings[@]}"
done >>pipelines
for file in 0.jpg 2.jpg 5.jpg damaged.jpg; do
    printf "filesrc location=../in/$file ! jfifparse ! jfiftran %s\n" "${transforms[@]}"
done >>pipelines

run native "${native[@]}"
GST_PLUGIN_PATH=$1 GST_REGISTRY=$work/other.bin run other "${@:2}"
[ -z "$(find ../native -empty)" ]
diff -rq ../native ../other
echo "$(wc -l <pipelines) pipelines give the same bytes"
