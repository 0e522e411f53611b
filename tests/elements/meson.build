# SPDX-License-Identifier: MIT
groups = [
  'drop_in', 'oracles', 'decoder', 'negotiation', 'framing', 'encoder', 'encoder_caps',
  'pipelines', 'metadata', 'tag_flow', 'host', 'released', 'geometry', 'profiles', 'copying',
  'jpegtran', 'transformer', 'stills', 'hdr', 'rtp', 'gain_maps', 'parser',
]
sources = files('camera.c', 'folder.c', 'main.c', 'pnm.c', 'runs.c', 'stock.c')
foreach group : groups
  sources += files(group + '.c')
endforeach
element_tests = executable('element-tests', sources,
  c_args: '-D_GNU_SOURCE',
  dependencies: [
    support_dep,
    plugin_internals_dep,
    app_dep,
    dependency('lcms2', include_type: 'system'),
    dependency('gmodule-2.0', include_type: 'system'),
    dependency('gstreamer-controller-1.0', include_type: 'system'),
    dependency('gstreamer-check-1.0', include_type: 'system'),
  ],
)
foreach group : groups
  test(group, element_tests, args: '/' + group + '.c', timeout: 600,
    suite: group == 'drop_in' ? ['elements', 'outside'] : 'elements',
    env: {
      'CK_TAP_LOG_FILE_NAME': '-',
      'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
      'GST_PLUGIN_PATH': '',
      'G_SLICE': 'always-malloc',
    },
  )
endforeach
