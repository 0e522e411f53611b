# SPDX-License-Identifier: MIT
test_includes = [include_directories('.'), codec_internal]
test_flags = ['-D_POSIX_C_SOURCE=200809L']
test_deps = [codec_dep, dependency('threads')]
support_dep = declare_dependency(
  link_with: static_library('support',
    'support/allocations.c',
    'support/blocks.c',
    'support/check.c',
    'support/coding.c',
    'support/drivers.c',
    'support/files.c',
    'support/film.c',
    'support/images.c',
    'support/likeness.c',
    'support/patterns.c', 'support/photos.c',
    'support/random.c',
    'support/random_files.c',
    'support/recoding.c',
    'support/splitting.c',
    'support/threads.c',
    'support/views.c',
    c_args: test_flags,
    include_directories: test_includes,
    dependencies: test_deps,
  ),
  compile_args: test_flags,
  link_args: ['-Wl,--wrap=aligned_alloc', '-Wl,--undefined=watch_allocations'],
  include_directories: test_includes,
  dependencies: test_deps,
)
test_main = files('support/main.c')

if get_option('plugin')
  plugin_internals_dep = declare_dependency(
    dependencies: gst_jfif_dep,
    include_directories: include_directories('../plugin'),
  )
endif
if get_option('fuzzers')
  subdir('fuzz')
  subdir_done()
endif

subdir('kernels')
subdir('codec')
if get_option('plugin')
  app_dep = dependency('gstreamer-app-1.0', include_type: 'system')
  subdir('elements')
  subdir('scripts')
  # The metric's sums may be taken in any order.
  shared_module('fitting', 'fit/encode_tuned.c', 'fit/ssimulacra2.c',
    c_args: cc.get_supported_arguments('-fassociative-math', '-fno-signed-zeros'),
    include_directories: test_includes,
    dependencies: codec_dep,
  )
  executable('bench-internals', 'bench/internals.c', dependencies: support_dep)
endif
