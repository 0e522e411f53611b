targets = ['splitter', 'decoder', 'threads', 'mending', 'cost', 'round_trip', 'recoder', 'rtp']
plugin_targets = ['metadata', 'still']
if get_option('plugin')
  executable('make-seeds', 'make_seeds.c', dependencies: [support_dep, plugin_internals_dep])
  targets += plugin_targets
endif
foreach target : targets
  executable(target, target + '.c',
    dependencies: [support_dep] + (target in plugin_targets ? [plugin_internals_dep] : []),
    link_args: '-fsanitize=fuzzer',
  )
endforeach
