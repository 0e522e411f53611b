# SPDX-License-Identifier: MIT
targets = ['splitter', 'decoder', 'threads', 'mending', 'cost', 'round_trip', 'recoder', 'rtp']
plugin_targets = ['metadata', 'still', 'parser']
if get_option('plugin')
  executable('make-seeds', 'make_seeds.c', dependencies: [support_dep, plugin_internals_dep])
  targets += plugin_targets
  plugin_deps = [plugin_internals_dep, dependency('gstreamer-check-1.0', include_type: 'system')]
endif
foreach target : targets
  executable(target, target + '.c',
    dependencies: [support_dep] + (target in plugin_targets ? plugin_deps : []),
    link_args: '-fsanitize=fuzzer',
  )
endforeach
