# SPDX-License-Identifier: MIT
project('gst-jfif', 'c',
  version: '3.0.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
# clang-cl ignores most of clang's options unless they have a prefix.
gnu_prefix = cc.get_argument_syntax() == 'msvc' ? '/clang:' : ''
add_project_arguments(
    '-Wconversion', '-Wno-sign-conversion', '-Wshadow', '-Wformat=2', '-Wvla', '-Wundef',
  '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wno-missing-field-initializers',
    # clang leaves some loops rolled. And in C, an enumerator is an int like any other.
  cc.get_id() == 'gcc' ? [] : ['-Wno-pass-failed', '-Wno-enum-float-conversion',
                               '-Wno-enum-enum-conversion'],
# G_DEFINE_TYPE sets a variable that a class need not use.
  cc.get_supported_arguments('-Wno-unused-but-set-global'),
  # Fused multiply-adds would make output depend on the compiler and the CPU. So would x87's.
  gnu_prefix + '-ffp-contract=off',
  host_machine.cpu_family() == 'x86' ? ['-msse2', gnu_prefix + '-mfpmath=sse'] : [],
  gnu_prefix + '-fno-math-errno',
  gnu_prefix + '-fno-trapping-math',
  language: 'c',
)
if host_machine.system() == 'windows' and cc.get_id() == 'gcc'
  # MinGW's own isnan() draws this warning.
  add_project_arguments('-Wno-float-conversion', language: 'c')
  # gcc's runtime would be one more DLL to ship.
  add_project_link_arguments('-static-libgcc', language: 'c')
endif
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
