#include "transformer/editor.h"

#include "metadata/privacy.h"

void gst_jfif_editor_clear(GstJfifEditor *editor)
{
    gst_jfif_tag_reader_clear(&editor->reader);
    gst_jfif_tag_writer_clear(&editor->writer);
    editor->upstream_orientation = (GstJfifUpstreamOrientation){0};
}

/* A parser upstream makes tags of the file's location, and a muxer would write them back. */
GstEvent *gst_jfif_editor_pass_tags(GstJfifEditor *editor, GstEvent *event,
                                    const GstJfifTranSettings *settings)
{
    GstTagList *tags;
    gst_event_parse_tag(event, &tags);
    tags = gst_tag_list_copy(tags);
    gst_event_unref(event);
    if (gst_jfif_note_upstream_orientation(&editor->upstream_orientation, tags) &&
        gst_jfif_turns(settings->input.direction))
        gst_jfif_set_orientation(tags, gst_jfif_upright());
    if (settings->copy_metadata != GST_JFIF_COPY_ALL)
        gst_jfif_tags_remove_places(tags);
    return gst_event_new_tag(tags);
}

static gboolean is_edited(const GstJfifTranSettings *settings, const JfifInfo *picture)
{
    const JfifRecoderSettings *codec = &settings->codec;
    return jfif_is_a_turn(codec->turn) || jfif_is_a_crop(codec->crop) ||
           (codec->grey && picture->model != JFIF_MODEL_GREY) ||
           settings->copy_metadata != GST_JFIF_COPY_ALL;
}

JfifTurn gst_jfif_editor_choose_turn(GstJfifEditor *editor, const JfifInfo *picture,
                                     const GstJfifTranSettings *settings)
{
    GstVideoOrientationMethod direction = settings->input.direction;
    if (!gst_jfif_turns(direction) && !is_edited(settings, picture))
        return (JfifTurn){0};
    gst_jfif_tag_reader_update(&editor->reader, picture);
    const GstJfifOrientation *own = editor->reader.orientation;
    GstJfifTurning turning = gst_jfif_choose_turn(
        direction, own, gst_jfif_container_orientation(&editor->upstream_orientation, own), FALSE);
    /* What the container says stays with the container. */
    editor->orientation = gst_jfif_turns(direction) && own ? turning.left : own;
    return turning.turn;
}

JfifRecoderInput gst_jfif_editor_metadata(GstJfifEditor *editor, const JfifInfo *picture,
                                          const GstJfifTranSettings *settings,
                                          const JfifRecodedFormat *format)
{
    JfifRecoderInput input = {picture->metadata, picture->thumbnail};
    if (!is_edited(settings, picture))
        return input;
    JfifMetadata *metadata = &input.metadata;
    if (settings->codec.turn.swaps)
        metadata->density =
            (JfifDensity){metadata->density.units, metadata->density.y, metadata->density.x};
    GstJfifEdition edition = {.source = editor->reader.segments,
                              .copies = settings->copy_metadata,
                              .width = format->width,
                              .height = format->height,
                              .is_grey = format->format.model == JFIF_MODEL_GREY,
                              .is_adobe_rgb = editor->reader.is_adobe_rgb};
    if (gst_jfif_carries_source(&edition) ||
        (edition.copies && editor->orientation != gst_jfif_upright()))
        edition.orientation = editor->orientation;
    metadata->comment_count = 0;
    for (int i = 0; i < picture->metadata.comment_count; i++)
        if (edition.copies == GST_JFIF_COPY_ALL ||
            (gst_jfif_drops_places(&edition) &&
             gst_jfif_is_placeless_text(picture->metadata.comments[i])))
            metadata->comments[metadata->comment_count++] = picture->metadata.comments[i];
    /* New Exif must know whether there is a profile. */
    GstTagList *tags = gst_tag_list_new_empty();
    const GValue *profile =
        gst_tag_list_get_value_index(editor->reader.tags, GST_TAG_ATTACHMENT, 0);
    if (profile)
        gst_tag_list_add_value(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile);
    JfifMetadata edited = gst_jfif_tag_writer_update(&editor->writer, tags, &edition);
    metadata->exif = edited.exif;
    metadata->xmp = edited.xmp;
    metadata->photoshop = edited.photoshop;
    input.thumbnail = (JfifThumbnail){0};
    return input;
}
