plugin_sources = files(
  'byte_stream.c',
  'decoder_properties.c',
  'encoder_properties.c',
  'exif.c',
  'jfifdec.c',
  'jfifenc.c',
  'jpeg_caps.c',
  'output_choice.c',
  'picture_source.c',
  'plugin.c',
  'properties.c',
  'raw_formats.c',
  'report.c',
  'tag_reader.c',
  'tag_writer.c',
  'thread_pool.c',
  'xmp.c',
)

gst_deps = []
foreach name : ['gstreamer', 'gstreamer-base', 'gstreamer-video', 'gstreamer-tag']
  gst_deps += dependency(name + '-1.0', version: '>= 1.20', include_type: 'system')
endforeach

plugin_library = static_library('gstjfif-static', plugin_sources,
  c_args: ['-DPACKAGE="gst-jfif"', '-DVERSION="@0@"'.format(meson.project_version())],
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
