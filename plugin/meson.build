# SPDX-License-Identifier: MIT
plugin_sources = files(
  'common/allocator.c',
  'common/caps_fields.c',
  'common/colour_space.c',
  'common/downstream.c',
  'common/element.c',
  'common/links.c',
  'common/properties.c',
  'common/raw_formats.c',
  'common/rtp_meta.c',
  'common/threads.c',
  'common/upstream.c',
  'decoder/gain_map.c',
  'decoder/input_caps.c',
  'decoder/jfifdec.c',
  'decoder/negotiation.c',
  'decoder/output_buffer.c',
  'decoder/picture_format.c',
  'decoder/picture_source.c',
  'decoder/profile.c',
  'decoder/properties.c',
  'decoder/tag_sender.c',
  'decoder/view.c',
  'depayloader/frame.c',
  'depayloader/rtpjfifdepay.c',
  'encoder/gain_map_writer.c',
  'encoder/input_colours.c',
  'encoder/jfifenc.c',
  'encoder/properties.c',
  'encoder/tag_sources.c',
  'metadata/date.c',
  'metadata/edit.c',
  'metadata/exif_table.c',
  'metadata/exif_tags.c',
  'metadata/exif_writer.c',
  'metadata/gains.c',
  'metadata/icc_tag.c',
  'metadata/inner_picture.c',
  'metadata/iptc_writer.c',
  'metadata/new_tags.c',
  'metadata/orientation.c',
  'metadata/photo.c',
  'metadata/policy.c',
  'metadata/source_meta.c',
  'metadata/trailer.c',
  'metadata/xmp_extension.c',
  'metadata/xmp_regions.c',
  'metadata/xmp_tags.c',
  'metadata/xmp_tree.c',
  'metadata/xmp_writer.c',
  'parser/clip.c',
  'parser/jfifparse.c',
  'parser/output_caps.c',
  'plugin.c',
  'reading/framer.c',
  'reading/input_properties.c',
  'reading/report.c',
  'transformer/editor.c',
  'transformer/jfiftran.c',
  'transformer/negotiation.c',
  'transformer/properties.c',
  'writing/coding_properties.c',
  'writing/jpeg_caps.c',
  'writing/output.c',
)

gst_deps = []
gst_modules = ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0', 'gstreamer-tag-1.0',
               'gstreamer-rtp-1.0']
foreach name : gst_modules
  gst_deps += dependency(name, version: '>= 1.20', include_type: 'system')
endforeach

gst_deps += [dependency('lcms2', include_type: 'system'), libm]

plugin_library = static_library('gstjfif-static', plugin_sources,
  c_args: [
    '-D_GNU_SOURCE', '-DPACKAGE="gst-jfif"', '-DVERSION="@0@"'.format(meson.project_version()),
    '-DORIGIN="@0@"'.format(get_option('package-origin')),
  ],
  dependencies: gst_deps + codec_dep,
  gnu_symbol_visibility: 'hidden',
)

# For an application that registers the plugin with GST_PLUGIN_STATIC_REGISTER(jfif).
gst_jfif_dep = declare_dependency(link_with: plugin_library, dependencies: gst_deps)
meson.override_dependency('gst-jfif', gst_jfif_dep)

plugin_dir = get_option('prefix') / get_option('libdir') / 'gstreamer-1.0'
plugin = library('gstjfif',
  link_whole: plugin_library,
  dependencies: gst_deps + codec_dep,
  build_by_default: not meson.is_subproject(),
  install: not meson.is_subproject(),
  install_dir: plugin_dir,
)

# As GStreamer's own static plugins have.
if not meson.is_subproject() and get_option('default_library') != 'shared'
  import('pkgconfig').generate(
    name: 'gstjfif',
    description: 'JPEG elements for GStreamer',
    libraries: ['-L${libdir}/gstreamer-1.0', '-lgstjfif', '-lm'],
    requires: gst_modules + 'lcms2',
    install_dir: plugin_dir / 'pkgconfig',
  )
endif

# A Windows prompt has no such program.
echo = find_program('echo', required: false, native: true)
if (echo.found() and not meson.is_subproject()
    and plugin_dir != gst_deps[0].get_variable('pluginsdir'))
  meson.add_install_script(echo,
    'For GStreamer to find the plugin: export GST_PLUGIN_PATH=' + plugin_dir)
endif
