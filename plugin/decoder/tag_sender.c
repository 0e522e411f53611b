#include "decoder/tag_sender.h"

#include "metadata/icc_tag.h"
#include "metadata/tag_reader.h"

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

static const char upright[] = "rotate-0";

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender)
{
    gst_clear_tag_list(&sender->picture);
    gst_clear_tag_list(&sender->sent);
    g_clear_pointer(&sender->container_orientation, g_free);
}

static void copy_tag(GstTagList *to, const GstTagList *from, const char *tag)
{
    const GValue *value = gst_tag_list_get_value_index(from, tag, 0);
    if (value)
        gst_tag_list_add_value(to, GST_TAG_MERGE_REPLACE, tag, value);
}

static GstTagList *chosen_tags(const GstJfifTagSender *sender)
{
    GstTagList *tags = gst_tag_list_new_empty();
    if (sender->choice == GST_JFIF_SEND_TAGS_DISPLAY) {
        copy_tag(tags, sender->picture, GST_TAG_IMAGE_ORIENTATION);
        copy_tag(tags, sender->picture, GST_TAG_ATTACHMENT); /* The ICC profile. */
    } else if (sender->choice != GST_JFIF_SEND_TAGS_NONE) {
        gst_tag_list_insert(tags, sender->picture, GST_TAG_MERGE_REPLACE);
    }
    if (!gst_jfif_has_fitting_icc_profile(tags, sender->output_is_grey))
        gst_tag_list_remove_tag(tags, GST_TAG_ATTACHMENT);
    if (sender->withholds_preview)
        gst_tag_list_remove_tag(tags, GST_TAG_PREVIEW_IMAGE);
    return tags;
}

/* A picture that does not turn itself leaves the container's orientation standing. That is said
 * outright where downstream must forget something: it keeps an orientation until it hears another,
 * and keeps the last list since an empty one is never sent. */
static void settle_orientation(const GstJfifTagSender *sender, GstTagList *tags)
{
    const char *own = gst_jfif_orientation_in(tags);
    gboolean replaces_tags =
        gst_tag_list_is_empty(tags) && sender->sent && !gst_tag_list_is_empty(sender->sent);
    if (own ? g_str_equal(own, upright) : gst_jfif_orientation_in(sender->sent) || replaces_tags)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_ORIENTATION,
                         sender->container_orientation ? sender->container_orientation : upright,
                         NULL);
}

static void send_if_changed(GstJfifTagSender *sender, GstVideoDecoder *decoder)
{
    g_autoptr(GstTagList) tags = chosen_tags(sender);
    settle_orientation(sender, tags);
    if (sender->sent ? gst_tag_list_is_equal(tags, sender->sent) : gst_tag_list_is_empty(tags))
        return;
    gst_tag_list_replace(&sender->sent, tags);
    gst_video_decoder_merge_tags(decoder, tags, GST_TAG_MERGE_REPLACE);
}

void gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                       GstEvent *event)
{
    GstTagList *tags;
    gst_event_parse_tag(event, &tags);
    if (!gst_jfif_orientation_in(tags))
        return;
    g_free(sender->container_orientation);
    sender->container_orientation = g_strdup(gst_jfif_orientation_in(tags));
    if (sender->picture)
        send_if_changed(sender, decoder);
}

/* A sink would have posted it. */
static void post_preview(const GstJfifTagSender *sender, GstVideoDecoder *decoder)
{
    g_autoptr(GstTagList) tags = gst_tag_list_new_empty();
    copy_tag(tags, sender->picture, GST_TAG_PREVIEW_IMAGE);
    if (gst_tag_list_is_empty(tags))
        return;
    GST_INFO_OBJECT(decoder,
                    "The preview image goes only to the bus, since a muxer could store it");
    gst_element_post_message(GST_ELEMENT(decoder),
                             gst_message_new_tag(GST_OBJECT(decoder), g_steal_pointer(&tags)));
}

void gst_jfif_tag_sender_update(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                GstTagList *picture, GstJfifSendTags choice, GstVideoFormat output,
                                const GstJfifDownstream *downstream)
{
    /* A muxer makes cover art of it, which shows what the pipeline has cropped or covered. Tags are
     * sticky, so they also reach a muxer that is linked later. */
    gboolean withholds_preview =
        choice == GST_JFIF_SEND_TAGS_AUTO && (downstream->has_muxer || downstream->can_grow);
    gboolean is_grey = GST_VIDEO_FORMAT_INFO_IS_GRAY(gst_video_format_get_info(output)) != 0;
    if (picture == sender->picture && choice == sender->choice &&
        withholds_preview == sender->withholds_preview && is_grey == sender->output_is_grey)
        return;
    gst_tag_list_replace(&sender->picture, picture);
    sender->output_is_grey = is_grey;
    sender->choice = choice;
    sender->withholds_preview = withholds_preview;
    send_if_changed(sender, decoder);
    if (withholds_preview)
        post_preview(sender, decoder);
}
