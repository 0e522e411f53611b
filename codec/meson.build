# SPDX-License-Identifier: MIT
codec_sources = files(
  'base/cpu.c',
  'base/geometry.c',
  'base/memory.c',
  'base/parallel.c',
  'base/status.c',
  'colour/curve_fit.c',
  'colour/gain_map.c',
  'colour/transfer.c',
  'colour/transform.c',
  'decode/block_sink.c',
  'decode/damage_map.c',
  'decode/decode.c',
  'decode/lane_driver.c',
  'decode/parse/cost.c',
  'decode/parse/header.c',
  'decode/parse/picture.c',
  'decode/parse/picture_parser.c',
  'decode/parse/scan_end.c',
  'decode/parse/video_frame.c',
  'decode/pixel_sink.c',
  'decode/row_driver.c',
  'decode/row_writer.c',
  'decode/sample_decoder.c',
  'decode/token_image.c',
  'dsp/tiers.c',
  'encode/analyse.c',
  'encode/code/coding.c',
  'encode/code/frame_coder.c',
  'encode/code/output.c',
  'encode/convert.c',
  'encode/encoder.c',
  'encode/picture_encoder.c',
  'encode/plan.c',
  'encode/quantise/masking.c',
  'encode/quantise/quantise.c',
  'encode/quantise/rate_control.c',
  'encode/quantise/rounding.c',
  'encode/quantise/tables.c',
  'encode/quantise/trellis.c',
  'encode/quantise/tuning.c',
  'encode/thumbnail/thumbnail.c',
  'encode/wide_coefficients.c',
  'entropy/arithmetic_states.c',
  'entropy/coefficients.c',
  'entropy/lanes/lanes.c',
  'entropy/lanes/scatter.c',
  'entropy/lanes/token_machine.c',
  'entropy/lanes/token_rows.c',
  'entropy/lanes/token_window.c',
  'entropy/read/arithmetic_scans.c',
  'entropy/read/coded_data.c',
  'entropy/read/frame_reader.c',
  'entropy/read/huffman_decoder.c',
  'entropy/read/huffman_scans.c',
  'entropy/read/intervals.c',
  'entropy/write/arithmetic_scans.c',
  'entropy/write/coded_bits.c',
  'entropy/write/huffman_scans.c',
  'entropy/write/huffman_tables.c',
  'mend/alignment.c',
  'mend/conceal.c',
  'mend/local_motion.c',
  'mend/match.c',
  'mend/mender.c',
  'mend/motion.c',
  'mend/received.c',
  'mend/resync.c',
  'mend/sample_cache.c',
  'mend/seams.c',
  'mend/viterbi.c',
  'pixel/alpha.c',
  'pixel/colour_map.c',
  'pixel/converter.c',
  'pixel/deblocker.c',
  'pixel/fusion.c',
  'pixel/packing.c',
  'pixel/pass.c',
  'pixel/plane.c',
  'pixel/raster.c',
  'pixel/resample.c',
  'pixel/turner.c',
  'pixel/view.c',
  'recode/headers.c',
  'recode/plan.c',
  'recode/rearrange.c',
  'recode/recoder.c',
  'recode/requantise.c',
  'recode/shift.c',
  'rtp/depacketiser.c',
  'rtp/payload.c',
  'stream/decoder.c',
  'syntax/app_segments.c',
  'syntax/colour_model.c',
  'syntax/foreign_formats.c',
  'syntax/frame.c',
  'syntax/markers.c',
  'syntax/splitter.c',
  'syntax/tables.c',
  'syntax/mpf.c',
  'syntax/segments.c',
  'syntax/tiff.c',
)

codec_public = include_directories('include')
codec_internal = include_directories('.', 'include')
libm = cc.find_library('m', required: false)

# A parent project's build type must not leave the codec unoptimised: its kernels rely on folding.
codec_options = meson.is_subproject() ? ['optimization=3', 'c_std=c11'] : []

# Distributions pass -O2, at which gcc neither unrolls nor vectorises the loops that we rely on.
# Options of a target come after those of the environment.
speed_flags = []
if get_option('b_sanitize') == 'none' and (get_option('buildtype') == 'plain'
                                           or get_option('optimization') in ['2', '3'])
  speed_flags = [gnu_prefix + '-O3']
endif

# Each tier is built with its own flags, and base/cpu.c checks that the CPU has every one.
tiers = {}
if host_machine.cpu_family() == 'x86_64'
  avx2_flags = ['-mavx2', '-mbmi', '-mbmi2', '-mlzcnt', '-mmovbe', '-mpopcnt']
  # Otherwise gcc 12 builds a constant again at each use, with three instructions where a load is free.
  avx2_flags += cc.get_supported_arguments('-mtune-ctrl=^inter_unit_moves_to_vec')
  # On Windows, gcc does not align the stack for wide vectors.
  if host_machine.system() == 'windows'
    avx2_flags += cc.get_supported_arguments('-Wa,-muse-unaligned-vector-move')
  endif
  tiers = {
    'x86/sse4': ['-msse4.1'],
    'x86/avx2': avx2_flags,
    'x86/avx512': avx2_flags + ['-mavx512bw', '-mavx512vl', '-mavx512vbmi', '-mavx512vbmi2'],
  }
elif host_machine.cpu_family() == 'aarch64'
  # One instruction to load a constant, not two.
  tiers = {'arm/neon': cc.get_supported_arguments('-mpc-relative-literal-loads')}
elif host_machine.cpu_family() == 'arm' and host_machine.system() == 'linux'
  neon_flags = ['-march=armv7-a', '-mfpu=neon']
  if cc.compiles('#include <arm_neon.h>', args: neon_flags, name: 'NEON')
    # Scheduling before registers are given out spills too many of the sixteen.
    tiers = {'arm/neon': neon_flags + cc.get_supported_arguments('-fno-schedule-insns')}
  endif
endif

# The checks left out here stop the kernels' tables from folding, which makes some of them 100 times
# slower. ASan still checks the bounds of every access, and the plain C twins keep every check.
tier_flags = []
if get_option('b_sanitize') == 'address,undefined'
  left_out = get_option('fuzzers') ? 'undefined' : 'pointer-overflow,object-size'
  tier_flags = ['-O2', '-fno-sanitize=' + left_out, '-fno-sanitize-address-use-after-scope']
endif
# Sanitizers find nothing in a tier that this CPU cannot run, and take a minute to compile it.
idle_tiers = []
if (get_option('b_sanitize') == 'address,undefined' and 'x86/avx512' in tiers
    and cc.get_define('__AVX512VBMI2__', args: '-march=native') == '')
  idle_tiers += 'x86/avx512'
endif
# Kernels hardly branch on their data, so coverage of them guides nothing, and is slow to compile.
if get_option('fuzzers')
  tier_flags += '-fno-sanitize=fuzzer-no-link'
endif

# gcc would share the stores of the inverse DCT's branches, and move every row to reach them.
tier_flags += cc.get_supported_arguments('-fno-tree-sink')

tier_libraries = []
foreach tier, flags : tiers
  tier_libraries += static_library(tier.underscorify(), 'dsp' / tier + '.c',
    c_args: speed_flags + flags + tier_flags + (tier in idle_tiers ? ['-O1', '-fno-sanitize=all'] : []),
    include_directories: codec_internal,
    gnu_symbol_visibility: 'hidden',
    override_options: codec_options,
  )
endforeach

codec_library = static_library('jfif-codec', codec_sources,
  include_directories: codec_internal,
  c_args: speed_flags + ('arm/neon' in tiers ? ['-DJFIF_HAS_NEON_TIER'] : []),
  link_whole: tier_libraries,
  dependencies: libm,
  gnu_symbol_visibility: 'hidden',
  override_options: codec_options,
)

codec_dep = declare_dependency(
  link_with: codec_library,
  include_directories: codec_public,
  dependencies: libm,
)
