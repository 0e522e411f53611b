project('gst-jfif', 'c',
  version: '3.0.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  cc.get_supported_arguments(
    '-Wconversion', '-Wno-sign-conversion', '-Wshadow', '-Wformat=2', '-Wvla', '-Wundef',
    '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wno-missing-field-initializers',
    # With sanitizers, clang leaves some loops rolled.
    '-Wno-pass-failed',
    # Fused multiply-adds would make output depend on the compiler and the CPU.
    '-ffp-contract=off', '-fno-math-errno', '-fno-trapping-math',
  ),
  language: 'c',
)
if get_option('tests')
  add_project_arguments('-DJFIF_CHECKS_INVARIANTS', language: 'c')
endif

subdir('codec')
if get_option('plugin')
  subdir('plugin')
endif
if get_option('tests')
  subdir('tests')
endif
