#include "encoder/tag_sources.h"

#include "metadata/icc_tag.h"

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

typedef struct {
    GstTagSetter *setter;
    GstTagList *copy;
} Snapshot;

static const char snapshot_tag[] = "jfif-snapshot";

static gpointer take_snapshot(gpointer boxed)
{
    Snapshot *snapshot = boxed;
    const GstTagList *tags = gst_tag_setter_get_tag_list(snapshot->setter);
    if (tags)
        gst_tag_list_insert(snapshot->copy, tags, GST_TAG_MERGE_REPLACE);
    return snapshot;
}

static void leave_snapshot(gpointer boxed)
{
    (void)boxed;
}

void gst_jfif_tag_sources_register(void)
{
    GType type = g_boxed_type_register_static("GstJfifTagSnapshot", take_snapshot, leave_snapshot);
    gst_tag_register_static(snapshot_tag, GST_TAG_FLAG_UNDEFINED, type, "snapshot",
                            "Internal to jfifenc, and never in a tag list", NULL);
}

/* A tag setter's writers take a private lock, and its one reader takes none. But a writer copies
 * the values that it is given while it holds that lock. So we offer a value whose copy function
 * reads the list, in the merge mode that adds nothing. */
static GstTagList *copy_set_tags(GstTagSetter *setter)
{
    Snapshot snapshot = {setter, gst_tag_list_new_empty()};
    gst_tag_setter_add_tags(setter, GST_TAG_MERGE_KEEP_ALL, snapshot_tag, &snapshot, NULL);
    return snapshot.copy;
}

GstTagList *gst_jfif_tags_to_write(GstTagSetter *setter, const GstJfifUpstreamTags *upstream,
                                   gboolean copy_tags)
{
    g_autoptr(GstTagList) received =
        gst_tag_list_merge(upstream->global, upstream->stream, GST_TAG_MERGE_REPLACE);
    g_autoptr(GstTagList) own = copy_set_tags(setter);
    GstTagList *tags =
        copy_tags && received
            ? gst_tag_list_merge(own, received, gst_tag_setter_get_tag_merge_mode(setter))
            : g_steal_pointer(&own);
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(received);
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
    return tags;
}
