executable('make-seeds', 'make_seeds.c', dependencies: [support_dep, plugin_internals_dep])
foreach target : ['splitter', 'decoder', 'round_trip', 'metadata']
  executable(target, target + '.c',
    dependencies: [support_dep] + (target == 'metadata' ? [plugin_internals_dep] : []),
    link_args: '-fsanitize=fuzzer',
  )
endforeach
