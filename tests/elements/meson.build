groups = ['oracles', 'decoder', 'encoder', 'pipelines', 'metadata']
sources = files('folder.c', 'main.c', 'pnm.c', 'runs.c')
foreach group : groups
  sources += files(group + '.c')
endforeach
element_tests = executable('element-tests', sources,
  dependencies: [
    support_dep,
    plugin_internals_dep,
    app_dep,
    dependency('gstreamer-check-1.0', include_type: 'system'),
  ],
)
foreach group : groups
  test(group, element_tests, args: group + '.c', suite: 'elements', timeout: 600,
    env: {
      'CK_TAP_LOG_FILE_NAME': '-',
      'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
      'GST_PLUGIN_PATH': '',
      'G_SLICE': 'always-malloc',
    },
  )
endforeach
