/* SPDX-License-Identifier: MIT */
#include "parser/output_caps.h"

#include "common/caps_fields.h"
#include "common/upstream.h"
#include "reading/input_properties.h"
#include "writing/jpeg_caps.h"

static void describe_picture(GstStructure *fields, const JfifHeader *header)
{
    const JfifInfo *info = &header->info;
    gst_jfif_describe_format(
        fields, &(JfifFormat){header->sof, info->model,
                              jfif_subsampling_of(info->subsample_x, info->subsample_y)});
    gst_structure_set(fields, "width", G_TYPE_INT, info->width, NULL);
    /* The decoder pairs fields by the container's height, so one that may mean two of them stays.
     */
    int stated = 0;
    gst_structure_get_int(fields, "height", &stated);
    if (info->height && !jfif_is_height_of_two(stated, header->coded_height))
        gst_structure_set(fields, "height", G_TYPE_INT, info->height, NULL);
    gst_jfif_describe_fields(fields, info->fields);
}

GstCaps *gst_jfif_parsed_caps(const GstCaps *input, const JfifHeader *header, int fps_n, int fps_d)
{
    GstCaps *caps = input ? gst_caps_copy(input) : gst_caps_new_empty_simple("image/jpeg");
    GstStructure *fields = gst_caps_get_structure(caps, 0);
    int par_n, par_d, own_n, own_d;
    if (header)
        describe_picture(fields, header);
    gst_jfif_frame_rate(input, &own_n, &own_d);
    gst_structure_set(fields, "parsed", G_TYPE_BOOLEAN, TRUE, "framerate", GST_TYPE_FRACTION,
                      own_n ? own_n : fps_n, own_n ? own_d : fps_d, NULL);
    gst_jfif_aspect_ratio_of(header ? header->info.density : (JfifDensity){0}, &par_n, &par_d);
    if (!gst_structure_has_field(fields, "pixel-aspect-ratio"))
        gst_structure_set(fields, "pixel-aspect-ratio", GST_TYPE_FRACTION, par_n, par_d, NULL);
    if (!gst_structure_has_field(fields, "interlace-mode"))
        gst_structure_set(fields, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
    return caps;
}

GstCaps *gst_jfif_parse_wanted_input(GstPad *source_pad, GstCaps *filter)
{
    g_autoptr(GstCaps) jpeg = gst_caps_new_empty_simple("image/jpeg"),
                       allowed = gst_pad_peer_query_caps(source_pad, NULL);
    GstCaps *answer =
        gst_caps_make_writable(gst_caps_intersect_full(allowed, jpeg, GST_CAPS_INTERSECT_FIRST));
    for (guint i = 0; i < gst_caps_get_size(answer); i++)
        gst_structure_remove_field(gst_caps_get_structure(answer, i), "parsed");
    return gst_jfif_answer_for_jpeg(answer, filter);
}
