codec_sources = files(
  'base/byte_buffer.c',
  'base/cpu.c',
  'base/parallel.c',
  'base/scratch.c',
  'base/status.c',
  'syntax/app_parser.c',
  'syntax/app_writer.c',
  'syntax/colour_model.c',
  'syntax/foreign_formats.c',
  'syntax/frame.c',
  'syntax/markers.c',
  'syntax/splitter.c',
  'syntax/standard_tables.c',
  'syntax/tables.c',
  'syntax/tiff.c',
  'syntax/trailer.c',
  'dsp/dct_wide.c',
  'dsp/kernels.c',
  'entropy/arithmetic_states.c',
  'entropy/bit_stream.c',
  'entropy/coded_data.c',
  'entropy/count_mcus.c',
  'entropy/huffman_decoder.c',
  'entropy/huffman_encoder.c',
  'entropy/intervals.c',
  'entropy/lanes.c',
  'entropy/optimal_tables.c',
  'entropy/read_arithmetic.c',
  'entropy/read_lossless.c',
  'entropy/read_progressive.c',
  'entropy/read_sequential.c',
  'entropy/scan_reader.c',
  'entropy/serial_tokens.c',
  'entropy/token_machine.c',
  'entropy/token_seek.c',
  'entropy/token_window.c',
  'entropy/units.c',
  'entropy/write_arithmetic.c',
  'entropy/write_huffman.c',
  'pixel/colour_map.c',
  'pixel/colour_matrix.c',
  'pixel/converter.c',
  'pixel/packing.c',
  'pixel/plane.c',
  'pixel/prediction.c',
  'pixel/raster.c',
  'pixel/resample.c',
  'decode/band.c',
  'decode/cost.c',
  'decode/damage_map.c',
  'decode/decoder.c',
  'decode/frame_reader.c',
  'decode/general.c',
  'decode/hierarchy.c',
  'decode/masked_conversion.c',
  'decode/outline.c',
  'decode/picture.c',
  'decode/picture_parser.c',
  'decode/scan_damage.c',
  'decode/scan_end.c',
  'decode/sequential.c',
  'decode/strip_plan.c',
  'decode/strip_writer.c',
  'decode/video_frame.c',
  'encode/encoder.c',
  'encode/general.c',
  'encode/masking.c',
  'encode/output.c',
  'encode/palette.c',
  'encode/plan.c',
  'encode/quantisation.c',
  'encode/rate_control.c',
  'encode/scan_script.c',
  'encode/sequential.c',
  'encode/settings.c',
  'encode/strip_loader.c',
  'encode/thumbnail.c',
  'encode/transform.c',
  'encode/trellis.c',
  'encode/tuning.c',
  'encode/whole_frame.c',
  'encode/wide_samples.c',
)

codec_public = include_directories('include')
codec_internal = include_directories('.', 'include')
libm = cc.find_library('m', required: false)

# A parent project's build type must not leave the codec unoptimised: its kernels rely on folding.
codec_options = meson.is_subproject() ? ['optimization=3', 'c_std=c11'] : []

# Each tier is built with its own flags, and base/cpu.c checks that the CPU has every one.
tiers = {}
if host_machine.cpu_family() == 'x86_64'
  avx2_flags = ['-mavx2', '-mbmi', '-mbmi2', '-mlzcnt', '-mmovbe', '-mpopcnt']
  tiers = {
    'x86/avx2': avx2_flags,
    'x86/avx512': avx2_flags + ['-mavx512bw', '-mavx512vl', '-mavx512vbmi', '-mavx512vbmi2'],
  }
elif host_machine.cpu_family() == 'aarch64'
  tiers = {'arm/neon': []}
endif

# The checks left out here stop the kernels' tables from folding, which makes some of them 100 times
# slower and would starve the fuzzers. The tests keep every check.
tier_flags = []
if get_option('fuzzers') and get_option('b_sanitize') == 'address,undefined'
  tier_flags = ['-fno-sanitize=pointer-overflow,object-size', '-fno-sanitize-address-use-after-scope']
endif

tier_libraries = []
foreach tier, flags : tiers
  tier_libraries += static_library(tier.underscorify(), 'dsp' / tier + '.c',
    c_args: flags + tier_flags,
    include_directories: codec_internal,
    gnu_symbol_visibility: 'hidden',
    override_options: codec_options,
  )
endforeach

codec_library = static_library('jfif-codec', codec_sources,
  include_directories: codec_internal,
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
