/* SPDX-License-Identifier: MIT */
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

/* GstTagSetter's writers take a private lock, but its only getter takes none, so no public call
 * can read tags that another thread may be setting. A writer does copy its
 * argument under that lock. So we pass a value whose copy function reads the list, in the merge
 * mode that adds nothing. */
static GstTagList *copy_set_tags(GstTagSetter *setter)
{
    Snapshot snapshot = {setter, gst_tag_list_new_empty()};
    gst_tag_setter_add_tags(setter, GST_TAG_MERGE_KEEP_ALL, snapshot_tag, &snapshot, NULL);
    return snapshot.copy;
}

/* A parser gives a time with no zone this machine's zone, or UTC. So upstream's zone is believed
 * only if it differs from the machine's. */
static gboolean has_known_zone(const GstTagList *received, const GstJfifEdit *edit)
{
    g_autoptr(GstDateTime) date = NULL;
    if (edit->photo || !gst_tag_list_get_date_time(received, GST_TAG_DATE_TIME, &date) ||
        !gst_date_time_has_second(date))
        return FALSE;
    g_autoptr(GDateTime) own = gst_date_time_to_g_date_time(date),
                         local = own ? g_date_time_to_local(own) : NULL;
    return local && g_date_time_get_utc_offset(own) != g_date_time_get_utc_offset(local);
}

GstTagList *gst_jfif_tags_to_write(GstElement *encoder, const GstJfifUpstreamTags *upstream,
                                   const GstTagList *carried, gboolean copy_tags, GstJfifEdit *edit)
{
    GstTagSetter *setter = GST_TAG_SETTER(encoder);
    g_autoptr(GstTagList) received =
        gst_tag_list_merge(upstream->global, upstream->stream, GST_TAG_MERGE_REPLACE);
    received = received ? received : gst_tag_list_new_empty();
    if (copy_tags && carried)
        gst_tag_list_take(&received, gst_tag_list_merge(received, carried, GST_TAG_MERGE_REPLACE));
    GstTagList *tags = copy_set_tags(setter);
    const GstJfifOrientation *copied =
        copy_tags || edit->copies ? gst_jfif_orientation_in(received) : NULL;
    if (!copied && edit->copies)
        copied = edit->orientation;
    edit->knows_zone = gst_tag_list_get_tag_size(tags, GST_TAG_DATE_TIME) ||
                       (copy_tags && has_known_zone(received, edit));
    if (copied)
        gst_jfif_set_orientation(received, copied);
    if (!gst_jfif_keeps(edit, GST_JFIF_ITEM_LOCATION))
        gst_jfif_remove_location(received);
    if (copy_tags)
        gst_tag_list_take(
            &tags, gst_tag_list_merge(tags, received, gst_tag_setter_get_tag_merge_mode(setter)));
    edit->orientation = gst_jfif_orientation_in(tags);
    /* An upright orientation is written only to override the source's. */
    if (!edit->orientation && edit->copies &&
        (copied != gst_jfif_upright() || gst_jfif_keeps(edit, GST_JFIF_ITEM_METADATA)))
        edit->orientation = copied;
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(received);
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
    return tags;
}
