targets = ['splitter', 'decoder', 'threads', 'mending', 'cost', 'round_trip', 'recoder']
if get_option('plugin')
  executable('make-seeds', 'make_seeds.c', dependencies: [support_dep, plugin_internals_dep])
  targets += 'metadata'
endif
foreach target : targets
  executable(target, target + '.c',
    dependencies: [support_dep] + (target == 'metadata' ? [plugin_internals_dep] : []),
    link_args: '-fsanitize=fuzzer',
  )
endforeach
