/* SPDX-License-Identifier: MIT */
#include "decoder/tag_sender.h"

#include "metadata/icc_tag.h"
#include "metadata/policy.h"
#include "metadata/source_meta.h"

#include <gst/tag/tag.h>

void gst_jfif_tag_sender_clear(GstJfifTagSender *sender)
{
    gst_clear_tag_list(&sender->picture);
    gst_clear_tag_list(&sender->withheld);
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

/* Posts tags on the bus, as a sink would have if they had been sent downstream. Takes the tags. */
static void post(GstVideoDecoder *decoder, GstTagList *tags)
{
    if (gst_tag_list_is_empty(tags))
        gst_tag_list_unref(tags);
    else
        gst_element_post_message(GST_ELEMENT(decoder),
                                 gst_message_new_tag(GST_OBJECT(decoder), tags));
}

/* Whether upstream is a JPEG parser. Only a parser puts sof-marker in the caps. */
static gboolean follows_parser(GstVideoDecoder *decoder)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(decoder->sinkpad);
    const GstStructure *fields = caps ? gst_caps_get_structure(caps, 0) : NULL;
    return fields && gst_structure_has_field(fields, "parsed") &&
           gst_structure_has_field(fields, "sof-marker");
}

/* A parser's tags include the picture's own metadata, which send-tags must filter too. This keeps
 * only the tags about the stream. */
static GstTagList *tags_of_the_stream(const GstTagList *tags)
{
    static const char *const names[] = {
        GST_TAG_CODEC,           GST_TAG_VIDEO_CODEC,    GST_TAG_CONTAINER_FORMAT,
        GST_TAG_LANGUAGE_CODE,   GST_TAG_BITRATE,        GST_TAG_NOMINAL_BITRATE,
        GST_TAG_MINIMUM_BITRATE, GST_TAG_MAXIMUM_BITRATE};
    GstTagList *kept = gst_tag_list_new_empty();
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        copy_tag(kept, tags, names[i]);
    return kept;
}

/* Upstream's orientation is held back until the next frame, which may change it. A muxer would keep
 * the first one that it got. */
GstEvent *gst_jfif_tag_sender_note_upstream(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                            const GstJfifUpstream *upstream, GstEvent *event)
{
    gint direction, choice;
    g_object_get(decoder, "video-direction", &direction, "send-tags", &choice, NULL);
    GstTagList *tags;
    gst_event_parse_tag(event, &tags);
    tags = gst_tag_list_copy(tags);
    gst_event_unref(event);
    gboolean has_orientation =
        gst_jfif_note_upstream_orientation(&sender->upstream_orientation, tags);
    if (gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_GLOBAL) {
        if (has_orientation && gst_jfif_turns((GstVideoOrientationMethod)direction))
            gst_jfif_set_orientation(tags, gst_jfif_upright());
        return gst_event_new_tag(tags);
    }
    gst_tag_list_remove_tag(tags, GST_TAG_IMAGE_ORIENTATION);
    /* To video's tags, jfifparse adds only the orientation. */
    if (choice == GST_JFIF_SEND_TAGS_ALL || !follows_parser(decoder) ||
        (upstream->has_own_parser && upstream->is_video))
        return gst_event_new_tag(tags);
    GstTagList *kept = tags_of_the_stream(tags);
    if (choice == GST_JFIF_SEND_TAGS_AUTO && !upstream->has_own_parser &&
        !gst_tag_list_is_equal(kept, tags))
        post(decoder, gst_tag_list_ref(tags));
    gst_tag_list_unref(tags);
    return gst_event_new_tag(kept);
}

static GstTagList *describe_output(const GstTagList *picture, const GstJfifTagRules *rules)
{
    GstTagList *tags = gst_tag_list_copy(picture);
    if (rules->drops_profile)
        gst_tag_list_remove_tag(tags, GST_TAG_ATTACHMENT);
    if (rules->is_sideways)
        swap_resolutions(tags);
    gst_tag_list_remove_tag(tags, GST_TAG_IMAGE_ORIENTATION);
    if (rules->orientation)
        gst_jfif_set_orientation(tags, rules->orientation);
    return tags;
}

/* Downstream keeps the last orientation and the last tag list, and an empty list is never sent. So
 * an upright orientation is sent to replace them. */
static void send_if_changed(GstJfifTagSender *sender, GstVideoDecoder *decoder, GstTagList *tags)
{
    gboolean replaces_tags =
        gst_tag_list_is_empty(tags) && sender->sent && !gst_tag_list_is_empty(sender->sent);
    if (!gst_jfif_orientation_in(tags) && (replaces_tags || gst_jfif_orientation_in(sender->sent)))
        gst_jfif_set_orientation(tags, gst_jfif_upright());
    if (sender->sent ? gst_tag_list_is_equal(tags, sender->sent) : gst_tag_list_is_empty(tags))
        return;
    gst_tag_list_replace(&sender->sent, tags);
    gst_video_decoder_merge_tags(decoder, tags, GST_TAG_MERGE_REPLACE);
}

static void distribute(GstJfifTagSender *sender, GstVideoDecoder *decoder)
{
    GstJfifSendTags choice = sender->rules.choice;
    g_autoptr(GstTagList) all = describe_output(sender->picture, &sender->rules);
    g_autoptr(GstTagList) tags = choice == GST_JFIF_SEND_TAGS_ALL ? gst_tag_list_copy(all)
                                 : choice == GST_JFIF_SEND_TAGS_AUTO
                                     ? gst_jfif_tags_for_muxers(all, sender->rules.is_still)
                                     : gst_tag_list_new_empty();
    copy_tag(tags, all, GST_TAG_IMAGE_ORIENTATION);
    if (choice != GST_JFIF_SEND_TAGS_NONE)
        copy_tag(tags, all, GST_TAG_ATTACHMENT); /* The ICC profile. */
    gboolean withholds =
        choice == GST_JFIF_SEND_TAGS_AUTO && gst_tag_list_n_tags(all) > gst_tag_list_n_tags(tags);
    if (withholds && !(sender->withheld && gst_tag_list_is_equal(all, sender->withheld)))
        post(decoder, gst_tag_list_ref(all));
    gst_tag_list_replace(&sender->withheld, withholds ? all : NULL);
    send_if_changed(sender, decoder, tags);
}

/* With send-tags=none, only upstream's orientation is passed on, and only while it is still true.
 */
static const GstJfifOrientation *orientation_to_say(GstJfifTagSender *sender,
                                                    const GstJfifPictureSource *source,
                                                    GstJfifSendTags choice)
{
    const GstJfifOrientation *left = source->view->orientation,
                             *said = sender->upstream_orientation.said;
    if (choice != GST_JFIF_SEND_TAGS_NONE || left == said)
        return left;
    return said && left == gst_jfif_upright()
               ? left
               : gst_jfif_container_orientation(&sender->upstream_orientation, NULL);
}

void gst_jfif_tag_sender_update(GstJfifTagSender *sender, GstVideoDecoder *decoder,
                                const GstJfifPictureSource *source,
                                const GstJfifDecSettings *settings, GstVideoFormat format,
                                GstBuffer *output)
{
    GstJfifSendTags choice = settings->send_tags;
    const JfifGeometry *geometry = &source->view->geometry;
    gboolean is_srgb = source->profile.transform || source->profile.state == GST_JFIF_PROFILE_SRGB;
    gboolean is_grey = GST_VIDEO_FORMAT_INFO_IS_GRAY(gst_video_format_get_info(format)) != 0;
    GstJfifTagRules rules = {
        .orientation = orientation_to_say(sender, source, choice),
        .choice = choice,
        .is_still = settings->input.is_still,
        .is_sideways = geometry->turn.swaps,
        .drops_profile = is_srgb || source->profile.state == GST_JFIF_PROFILE_BROKEN ||
                         !gst_jfif_icc_profile_fits(source->photo->icc, is_grey),
    };
    if (source->photo->tags != sender->picture ||
        memcmp(&rules, &sender->rules, sizeof rules) != 0) {
        gst_tag_list_replace(&sender->picture, source->photo->tags);
        sender->rules = rules;
        distribute(sender, decoder);
    }
    GstJfifPhoto *photo = source->photo;
    gboolean has_metadata = photo->exif.size || photo->xmp.size || photo->photoshop.size;
    if (has_metadata || sender->withheld)
        gst_jfif_attach_source(output, (GstJfifSource){has_metadata ? photo : NULL,
                                                       sender->withheld, source->view->orientation,
                                                       source->shown_decoder == source->decoder
                                                           ? *geometry
                                                           : (JfifGeometry){.whole = {0}},
                                                       is_srgb, photo->is_adobe_rgb && !is_srgb});
}
