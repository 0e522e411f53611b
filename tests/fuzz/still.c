/* SPDX-License-Identifier: MIT */
/* Any file as a still, through jfiftran's editor with any edit. The result must be a picture of the
 * size that was promised. It is decoded to HDR too, and all with no complaint from GLib or
 * GStreamer. */
#include "fuzz/gstreamer.h"
#include "fuzz/target.h"

#include "decoder/picture_source.h"
#include "metadata/gains.h"
#include "transformer/editor.h"

static GstJfifTranSettings any_settings(Random *random)
{
    GstJfifTranSettings settings = {
        {{.max_pixels = 1 << 16, .max_scans = 20, .input_model = one_in(random, 8)},
         .is_still = TRUE,
         .direction =
             (GstVideoOrientationMethod)random_int(random, 0, GST_VIDEO_ORIENTATION_CUSTOM)},
        jfif_cleaning(),
        one_in(random, 3) ? GST_JFIF_COPY_WITHOUT_LOCATION : GST_JFIF_COPY_ALL,
        .may_lack_trailer = one_in(random, 8)};
    settings.codec.grey = one_in(random, 6);
    settings.codec.edges = one_in(random, 4) ? JFIF_EDGES_TRIM : JFIF_EDGES_KEEP;
    settings.codec.huffman = one_in(random, 2) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    if (one_in(random, 3))
        settings.codec.crop = (JfifCrop){random_int(random, 0, 20), 1, 0, random_int(random, 0, 2)};
    return settings;
}

static void edit(GstJfifEditor *editor, JfifRecoder *recoder, JfifBytes file,
                 GstJfifTranSettings settings)
{
    JfifInfo picture;
    JfifRecodedFormat format;
    JfifEncoded recoded;
    JfifMessage message;
    if (jfif_recoder_read(recoder, &settings.input.codec, file, &picture, &message) != JFIF_OK)
        return;
    gst_jfif_editor_choose_view(editor, &picture, &settings);
    if (jfif_recoder_format(recoder, &settings.codec, &format, &message) != JFIF_OK)
        return;
    JfifRecoderInput input = gst_jfif_editor_metadata(editor, file, &picture, &settings, &format);
    if (jfif_recoder_recode(recoder, &settings.codec, &input, &recoded, &message) != JFIF_OK)
        return;
    g_autofree guint8 *output = g_malloc(recoded.size);
    gst_jfif_editor_write(editor, recoder, output, recoded.size);
    CHECK(jfif_recoder_read(recoder, &settings.input.codec, (JfifBytes){output, recoded.size},
                            &picture, &message) == JFIF_OK);
    CHECK(picture.width == format.width);
}

/* Applies its profile and its gain map. */
static void decode_to_hdr(JfifBytes file)
{
    GstJfifPictureSource source;
    GstJfifDecSettings settings = {{{.max_pixels = 1 << 16, .max_scans = 20}, .is_still = TRUE},
                                   .apply_profile = TRUE,
                                   .upstream_orientation = &(GstJfifUpstreamOrientation){0},
                                   .hdr_headroom = 16,
                                   .may_give_hdr = TRUE};
    JfifMessage message;
    JfifGains gains;
    gboolean has_own_primaries;
    /* As a map with no metadata, a picture's Exif is searched for Apple's maker note. */
    if (file.size >= 2)
        gst_jfif_read_gains(&gains, &has_own_primaries, file,
                            jfif_find_segment(jfif_after_soi(file), JFIF_SEGMENT_EXIF));
    CHECK(gst_jfif_picture_source_init(&source, jfif_cpu_detect()));
    if (gst_jfif_picture_source_read(&source, &settings, file, &message) == JFIF_OK) {
        GstJfifExtent extent = gst_jfif_extent_at(source.views, 1);
        GstVideoInfo info;
        GstVideoFrame frame;
        CHECK(gst_video_info_set_format(&info, GST_VIDEO_FORMAT_P010_10LE, (guint)extent.width,
                                        (guint)extent.height) &&
              gst_video_colorimetry_from_string(&info.colorimetry, "bt2100-pq"));
        g_autoptr(GstBuffer) buffer = gst_buffer_new_allocate(NULL, info.size, NULL);
        CHECK(gst_video_frame_map(&frame, &info, buffer, GST_MAP_WRITE));
        JfifStatus status =
            gst_jfif_picture_source_decode(&source, &(GstJfifNegotiated){1}, &frame, &message);
        CHECK(status == JFIF_OK || status == JFIF_DAMAGED);
        gst_video_frame_unmap(&frame);
    }
    gst_jfif_picture_source_clear(&source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!gst_is_initialized())
        start_gstreamer();
    Random random = choices_from(data, size);
    GstJfifEditor editor;
    JfifRecoder *recoder = jfif_recoder_new(JFIF_CPU_C);
    CHECK(gst_jfif_editor_init(&editor, JFIF_CPU_C));
    edit(&editor, recoder, (JfifBytes){data, size}, any_settings(&random));
    gst_jfif_editor_clear(&editor);
    jfif_recoder_free(recoder);
    decode_to_hdr((JfifBytes){data, size});
    return 0;
}
