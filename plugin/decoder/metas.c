#include "decoder/metas.h"

static gboolean depends_on(const GstMeta *meta, const char *aspect)
{
    return gst_meta_api_type_has_tag(meta->info->api, g_quark_from_static_string(aspect));
}

static void move_region(const GstJfifPictureSource *source, GstBuffer *to,
                        const GstVideoRegionOfInterestMeta *meta)
{
    GstVideoRectangle area = {(int)meta->x, (int)meta->y, (int)meta->w, (int)meta->h};
    if (!gst_jfif_map_region(&source->presented->geometry, &source->picture, source->scale, &area))
        return;
    GstVideoRegionOfInterestMeta *moved = gst_buffer_add_video_region_of_interest_meta_id(
        to, meta->roi_type, (guint)area.x, (guint)area.y, (guint)area.w, (guint)area.h);
    moved->id = meta->id;
    moved->parent_id = meta->parent_id;
    for (const GList *item = meta->params; item; item = item->next)
        gst_video_region_of_interest_meta_add_param(moved, gst_structure_copy(item->data));
}

gboolean gst_jfif_follow_meta(const GstJfifPictureSource *source, GstVideoCodecFrame *frame,
                              GstMeta *meta)
{
    gboolean has_positions = depends_on(meta, GST_META_TAG_VIDEO_SIZE_STR);
    /* Metas know how to be scaled, but not how to be turned or cropped. */
    if (gst_jfif_geometry_rearranges(&source->presented->geometry)) {
        if (meta->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)
            move_region(source, frame->output_buffer, (GstVideoRegionOfInterestMeta *)meta);
        return !has_positions && !depends_on(meta, GST_META_TAG_VIDEO_ORIENTATION_STR);
    }
    if (!has_positions || (source->scale == 1 && source->shown_decoder == source->decoder))
        return TRUE;
    GstJfifExtent extent = gst_jfif_extent_at(&source->presented->geometry, source->scale);
    GstVideoInfo from, to;
    gst_video_info_set_format(&from, GST_VIDEO_FORMAT_GRAY8, (guint)source->picture.full_width,
                              (guint)source->picture.full_height);
    gst_video_info_set_format(&to, GST_VIDEO_FORMAT_GRAY8, (guint)extent.width,
                              (guint)extent.height);
    if (meta->info->transform_func)
        meta->info->transform_func(frame->output_buffer, meta, frame->input_buffer,
                                   gst_video_meta_transform_scale_get_quark(),
                                   &(GstVideoMetaTransform){&from, &to});
    return FALSE;
}
