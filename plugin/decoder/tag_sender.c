#include "decoder/tag_sender.h"

#include "metadata/icc_tag.h"

#include <gst/tag/tag.h>

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender)
{
    gst_clear_tag_list(&sender->picture);
    gst_clear_tag_list(&sender->sent);
    sender->upstream_orientation = (GstJfifUpstreamOrientation){0};
}

static void copy_tag(GstTagList *to, const GstTagList *from, const char *tag)
{
    const GValue *value = gst_tag_list_get_value_index(from, tag, 0);
    if (value)
        gst_tag_list_add_value(to, GST_TAG_MERGE_REPLACE, tag, value);
}

static void swap_resolutions(GstTagList *tags)
{
    double across, down;
    if (gst_tag_list_get_double(tags, GST_TAG_IMAGE_HORIZONTAL_PPI, &across) &&
        gst_tag_list_get_double(tags, GST_TAG_IMAGE_VERTICAL_PPI, &down))
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_HORIZONTAL_PPI, down,
                         GST_TAG_IMAGE_VERTICAL_PPI, across, NULL);
}

static GstTagList *chosen_tags(const GstJfifTagSender *sender)
{
    GstTagList *tags = gst_tag_list_new_empty();
    if (sender->rules.choice == GST_JFIF_SEND_TAGS_DISPLAY) {
        copy_tag(tags, sender->picture, GST_TAG_IMAGE_ORIENTATION);
        copy_tag(tags, sender->picture, GST_TAG_ATTACHMENT); /* The ICC profile. */
    } else if (sender->rules.choice != GST_JFIF_SEND_TAGS_NONE) {
        gst_tag_list_insert(tags, sender->picture, GST_TAG_MERGE_REPLACE);
    }
    if (sender->rules.spends_profile ||
        !gst_jfif_has_fitting_icc_profile(tags, sender->rules.output_is_grey))
        gst_tag_list_remove_tag(tags, GST_TAG_ATTACHMENT);
    if (sender->rules.withholds_preview)
        gst_tag_list_remove_tag(tags, GST_TAG_PREVIEW_IMAGE);
    if (sender->rules.is_sideways)
        swap_resolutions(tags);
    return tags;
}

/* A picture that does not turn itself leaves the container's orientation standing. That is said
 * outright where downstream must forget something: it keeps an orientation until it hears another,
 * and keeps the last list since an empty one is never sent. */
static void settle_orientation(GstJfifTagSender *sender, GstTagList *tags)
{
    const GstJfifOrientation *own = gst_jfif_orientation_in(tags),
                             *container = gst_jfif_container_orientation(
                                 &sender->upstream_orientation, NULL);
    gboolean replaces_tags =
        gst_tag_list_is_empty(tags) && sender->sent && !gst_tag_list_is_empty(sender->sent);
    gboolean must_forget = gst_jfif_orientation_in(sender->sent) || replaces_tags;
    if (sender->rules.turns && (own || container || must_forget))
        gst_jfif_set_orientation(tags, gst_jfif_upright());
    else if (own ? own == gst_jfif_upright() : must_forget)
        gst_jfif_set_orientation(tags, container ? container : gst_jfif_upright());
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

GstEvent *gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                            GstEvent *event, gboolean turns)
{
    GstTagList *tags;
    gst_event_parse_tag(event, &tags);
    if (!gst_jfif_note_upstream_orientation(&sender->upstream_orientation, tags))
        return event;
    if (sender->picture)
        send_if_changed(sender, decoder);
    if (!turns)
        return event;
    tags = gst_tag_list_copy(tags);
    gst_jfif_set_orientation(tags, gst_jfif_upright());
    gst_event_unref(event);
    return gst_event_new_tag(tags);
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
                                const GstJfifPictureSource *source,
                                const GstJfifDecSettings *settings, GstVideoFormat output,
                                const GstJfifDownstream *downstream)
{
    GstJfifTagRules rules = {
        .choice = settings->send_tags,
        /* A muxer makes cover art of it, which shows what the pipeline has cropped or covered. Tags
         * are sticky, so they also reach a muxer that is linked later. */
        .withholds_preview = settings->send_tags == GST_JFIF_SEND_TAGS_AUTO &&
                             (downstream->has_muxer || downstream->can_grow),
        .output_is_grey = GST_VIDEO_FORMAT_INFO_IS_GRAY(gst_video_format_get_info(output)) != 0,
        .turns = gst_jfif_turns(settings->input.direction),
        .is_sideways = source->geometry.turn.swaps,
        .spends_profile = gst_jfif_profile_gives_srgb(&source->profile) ||
                          source->profile.state == GST_JFIF_PROFILE_BROKEN,
    };
    if (source->metadata.tags == sender->picture &&
        memcmp(&rules, &sender->rules, sizeof rules) == 0)
        return;
    gst_tag_list_replace(&sender->picture, source->metadata.tags);
    sender->rules = rules;
    send_if_changed(sender, decoder);
    if (rules.withholds_preview)
        post_preview(sender, decoder);
}
