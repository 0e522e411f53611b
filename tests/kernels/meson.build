# SPDX-License-Identifier: MIT
kernel_tests = executable('kernel-tests', test_main, 'cases.c', 'twins.c', 'ieee1180.c',
  dependencies: support_dep)
test('kernels', kernel_tests, suite: 'codec', timeout: 600)
executable('kernel-timing', 'cases.c', 'timing.c', dependencies: support_dep)
