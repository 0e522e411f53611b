# SPDX-License-Identifier: MIT
groups = [
  'determinism', 'round_trip', 'lanes', 'oddities', 'fields', 'damage', 'limits', 'colour',
  'scaling', 'rate_control', 'trailers', 'effort', 'endings', 'lossless', 'cost', 'coefficients',
  'mending', 'views', 'recoding', 'cleaning', 'alpha', 'shrinking', 'deblocking',
]
sources = test_main
foreach group : groups
  sources += files(group + '.c')
endforeach
codec_tests = executable('codec-tests', sources, dependencies: support_dep)
foreach group : groups
  test(group, codec_tests, args: group + '.c', suite: 'codec', timeout: 600)
endforeach
