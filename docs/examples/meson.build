# SPDX-License-Identifier: MIT
# An application with the plugin linked in. Set the URL in subprojects/gst-jfif.wrap.
project('round-trip', 'c')

executable('round-trip', 'round_trip.c',
  dependencies: [dependency('gst-jfif'), dependency('gstreamer-app-1.0')],
)
