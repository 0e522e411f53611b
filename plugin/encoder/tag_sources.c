#include "encoder/tag_sources.h"

#include "common/icc_tag.h"

void gst_jfif_upstream_tags_clear(GstJfifUpstreamTags *upstream)
{
    gst_clear_tag_list(&upstream->global);
    gst_clear_tag_list(&upstream->stream);
}

void gst_jfif_upstream_tags_update(GstJfifUpstreamTags *upstream, GstEvent *tag_event)
{
    GstTagList *tags;
    gst_event_parse_tag(tag_event, &tags);
    gboolean is_global = gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_GLOBAL;
    gst_tag_list_replace(is_global ? &upstream->global : &upstream->stream, tags);
}

GstTagList *gst_jfif_tags_to_write(GstTagSetter *setter, const GstJfifUpstreamTags *upstream,
                                   gboolean copy_tags)
{
    g_autoptr(GstTagList) received =
        gst_tag_list_merge(upstream->global, upstream->stream, GST_TAG_MERGE_REPLACE);
    g_autoptr(GstTagList) own = gst_tag_list_new_empty();
    const GstTagList *set = gst_tag_setter_get_tag_list(setter);
    if (set)
        gst_tag_list_insert(own, set, GST_TAG_MERGE_APPEND);
    GstTagList *tags =
        copy_tags && received
            ? gst_tag_list_merge(own, received, gst_tag_setter_get_tag_merge_mode(setter))
            : g_steal_pointer(&own);
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(received);
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
    return tags;
}
