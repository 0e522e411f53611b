plugin_sources = files(
  'common/allocator.c',
  'common/caps_fields.c',
  'common/cpu_count.c',
  'common/downstream.c',
  'common/pace.c',
  'common/properties.c',
  'common/raw_formats.c',
  'common/thread_pool.c',
  'decoder/drawing.c',
  'decoder/geometry.c',
  'decoder/input_caps.c',
  'decoder/jfifdec.c',
  'decoder/last_frame.c',
  'decoder/metas.c',
  'decoder/negotiation.c',
  'decoder/output_choice.c',
  'decoder/padding.c',
  'decoder/picture_source.c',
  'decoder/pool.c',
  'decoder/profile.c',
  'decoder/properties.c',
  'decoder/scale_choice.c',
  'decoder/shape.c',
  'decoder/tag_sender.c',
  'encoder/input_caps.c',
  'encoder/jfifenc.c',
  'encoder/properties.c',
  'encoder/tag_sources.c',
  'metadata/exif.c',
  'metadata/exif_table.c',
  'metadata/exif_writer.c',
  'metadata/icc_tag.c',
  'metadata/iptc_writer.c',
  'metadata/orientation.c',
  'metadata/privacy.c',
  'metadata/segment_kind.c',
  'metadata/source_meta.c',
  'metadata/tag_reader.c',
  'metadata/tag_writer.c',
  'metadata/trailer.c',
  'metadata/xmp.c',
  'metadata/xmp_extension.c',
  'metadata/xmp_regions.c',
  'metadata/xmp_tree.c',
  'metadata/xmp_writer.c',
  'plugin.c',
  'reading/byte_stream.c',
  'reading/input_properties.c',
  'reading/report.c',
  'transformer/editor.c',
  'transformer/framer.c',
  'transformer/inner_picture.c',
  'transformer/jfiftran.c',
  'transformer/negotiation.c',
  'transformer/properties.c',
  'transformer/segment_editor.c',
  'writing/coding_properties.c',
  'writing/jpeg_caps.c',
  'writing/output.c',
  'writing/rtp.c',
)

gst_deps = []
foreach name : ['gstreamer', 'gstreamer-base', 'gstreamer-video', 'gstreamer-tag']
  gst_deps += dependency(name + '-1.0', version: '>= 1.20', include_type: 'system')
endforeach

gst_deps += dependency('lcms2', include_type: 'system')

plugin_library = static_library('gstjfif-static', plugin_sources,
  c_args: [
    '-D_GNU_SOURCE', '-DPACKAGE="gst-jfif"', '-DVERSION="@0@"'.format(meson.project_version()),
  ],
  dependencies: gst_deps + codec_dep,
  gnu_symbol_visibility: 'hidden',
)

# For an application that registers the plugin with GST_PLUGIN_STATIC_REGISTER(jfif).
gst_jfif_dep = declare_dependency(link_with: plugin_library, dependencies: gst_deps)
meson.override_dependency('gst-jfif', gst_jfif_dep)

plugin_dir = get_option('prefix') / get_option('libdir') / 'gstreamer-1.0'
plugin = shared_library('gstjfif',
  link_whole: plugin_library,
  dependencies: gst_deps + codec_dep,
  build_by_default: not meson.is_subproject(),
  install: not meson.is_subproject(),
  install_dir: plugin_dir,
)

if not meson.is_subproject() and plugin_dir != gst_deps[0].get_variable('pluginsdir')
  meson.add_install_script('echo',
    'For GStreamer to find the plugin: export GST_PLUGIN_PATH=' + plugin_dir)
endif
