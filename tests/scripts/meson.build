# SPDX-License-Identifier: MIT
round_trip = executable('round-trip', '../../docs/examples/round_trip.c',
  dependencies: [gst_jfif_dep, app_dep])
lone_element = executable('lone-element', 'lone_element.c', dependencies: gst_jfif_dep)
print_tier = executable('print-tier', 'print_tier.c', dependencies: codec_dep,
  include_directories: test_includes)
fake_camera = shared_module('fake-camera', 'fake_camera.c', c_args: '-D_GNU_SOURCE')

script_env = {
  'GST_PLUGIN_PATH': meson.project_build_root() / 'plugin',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'PYTHONDONTWRITEBYTECODE': '1',
  'ROUND_TRIP': round_trip.full_path(),
  'FAKE_CAMERA': fake_camera.full_path(),
  'LONE_ELEMENT': lone_element.full_path(),
  'PRINT_TIER': print_tier.full_path(),
  'GST_PLUGIN_FEATURE_RANK': 'fakevideosink:MAX',
  'DISPLAY': '',
  'WAYLAND_DISPLAY': '',
}
if get_option('b_sanitize').contains('address')
  # These programs are not ours, but the plugin that they load needs the runtime.
  runtime = run_command(cc.cmd_array(), '-print-file-name=libasan.so', check: true).stdout().strip()
  script_env += {'LD_PRELOAD': runtime, 'ASAN_OPTIONS': 'detect_leaks=0'}
endif

# The system's Python is the one that has GStreamer's bindings.
python = find_program('/usr/bin/python3')
foreach name : ['corpus', 'cpus', 'reference', 'recipes']
  test(name, python, args: files(name + '.py'), env: script_env, timeout: 600,
    suite: name == 'recipes' ? ['scripts', 'outside'] : 'scripts',
  )
endforeach
