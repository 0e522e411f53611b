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

static GstElement *element_before(GstElement *element)
{
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, "sink"),
                      peer = pad ? gst_pad_get_peer(pad) : NULL;
    /* Out of bins, and into them. */
    while (peer && GST_IS_PROXY_PAD(peer)) {
        g_autoptr(GstPad) inner = GST_PAD(gst_proxy_pad_get_internal(GST_PROXY_PAD(peer)));
        gst_object_unref(peer);
        peer = inner ? gst_pad_get_peer(inner) : NULL;
    }
    return peer ? gst_pad_get_parent_element(peer) : NULL;
}

/* Before GStreamer 1.24, videoflip turns a picture upright and leaves the tag as it was. */
static gboolean is_turned_upstream(GstElement *encoder, const GstJfifOrientation *said)
{
    enum { FARTHEST = 32 };
    g_autoptr(GstElement) element = element_before(encoder);
    for (int i = 0; element && !GST_IS_VIDEO_DECODER(element) && i < FARTHEST; i++) {
        GstVideoOrientationMethod direction = GST_VIDEO_ORIENTATION_IDENTITY;
        if (GST_IS_VIDEO_DIRECTION(element))
            g_object_get(element, "video-direction", &direction, NULL);
        if (direction == GST_VIDEO_ORIENTATION_AUTO || direction == said->method)
            return TRUE;
        g_autoptr(GstElement) later = element;
        element = element_before(later);
    }
    return FALSE;
}

/* Whoever reads a time with no zone gives it this machine's, or UTC. */
static gboolean has_known_zone(const GstTagList *received, const GstJfifEdition *edition)
{
    g_autoptr(GstDateTime) date = NULL;
    if (edition->source || !gst_tag_list_get_date_time(received, GST_TAG_DATE_TIME, &date) ||
        !gst_date_time_has_second(date))
        return FALSE;
    g_autoptr(GDateTime) own = gst_date_time_to_g_date_time(date),
                         local = own ? g_date_time_to_local(own) : NULL;
    return local && g_date_time_get_utc_offset(own) != g_date_time_get_utc_offset(local);
}

static const GstJfifOrientation *
orientation_to_copy(GstElement *encoder, const GstTagList *received, const GstJfifEdition *edition)
{
    const GstJfifOrientation *said = gst_jfif_orientation_in(received);
    if (said && said != gst_jfif_upright() && is_turned_upstream(encoder, said))
        return gst_jfif_upright();
    return said || !edition->copies ? said : edition->orientation;
}

GstTagList *gst_jfif_tags_to_write(GstElement *encoder, const GstJfifUpstreamTags *upstream,
                                   gboolean copy_tags, GstJfifEdition *edition)
{
    GstTagSetter *setter = GST_TAG_SETTER(encoder);
    g_autoptr(GstTagList) received =
        gst_tag_list_merge(upstream->global, upstream->stream, GST_TAG_MERGE_REPLACE);
    received = received ? received : gst_tag_list_new_empty();
    GstTagList *tags = copy_set_tags(setter);
    const GstJfifOrientation *copied =
        copy_tags || edition->copies ? orientation_to_copy(encoder, received, edition) : NULL;
    edition->knows_zone = gst_tag_list_get_tag_size(tags, GST_TAG_DATE_TIME) ||
                          (copy_tags && has_known_zone(received, edition));
    if (copied)
        gst_jfif_set_orientation(received, copied);
    if (gst_jfif_drops_places(edition))
        gst_jfif_remove_places(received);
    if (copy_tags)
        gst_tag_list_take(
            &tags, gst_tag_list_merge(tags, received, gst_tag_setter_get_tag_merge_mode(setter)));
    edition->orientation = gst_jfif_orientation_in(tags);
    /* That a picture is upright is worth saying only to correct its source. */
    if (!edition->orientation && edition->copies &&
        (copied != gst_jfif_upright() || gst_jfif_carries_source(edition)))
        edition->orientation = copied;
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(received);
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
    return tags;
}
