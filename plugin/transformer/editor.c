/* SPDX-License-Identifier: MIT */
#include "transformer/editor.h"

gboolean gst_jfif_editor_init(GstJfifEditor *editor, JfifCpu cpu)
{
    *editor = (GstJfifEditor){.inner.recoder = jfif_recoder_new(cpu),
                              .losses = g_ptr_array_new_with_free_func(g_free)};
    return editor->inner.recoder != NULL;
}

void gst_jfif_editor_clear(GstJfifEditor *editor)
{
    g_clear_pointer(&editor->photo, gst_jfif_photo_unref);
    g_clear_pointer(&editor->gain_map, g_bytes_unref);
    gst_jfif_edit_result_clear(&editor->result);
    g_clear_pointer(&editor->inner.recoder, jfif_recoder_free);
    g_clear_pointer(&editor->losses, g_ptr_array_unref);
}

void gst_jfif_editor_new_stream(GstJfifEditor *editor)
{
    jfif_recoder_flush(editor->inner.recoder);
    editor->upstream_orientation = (GstJfifUpstreamOrientation){0};
}

/* A parser upstream makes tags of the file's location, and a muxer would write them back into the
 * output. */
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
        gst_jfif_remove_location(tags);
    return gst_event_new_tag(tags);
}

/* Whether a still keeps its own segments and trailer. If not, it is cleaned like a video frame. A
 * still with no tables and no Exif is taken for a frame from a camera. */
static gboolean stays_whole(const GstJfifTranSettings *settings, const JfifInfo *picture)
{
    return settings->input.is_still && !picture->fields && !settings->codec.for_rtp &&
           settings->copy_metadata >= GST_JFIF_COPY_WITHOUT_LOCATION &&
           (!picture->borrows_tables ||
            jfif_find_segment(picture->segments, JFIF_SEGMENT_EXIF).size);
}

void gst_jfif_editor_choose_view(GstJfifEditor *editor, const JfifInfo *picture,
                                 GstJfifTranSettings *settings)
{
    GstVideoOrientationMethod direction = settings->input.direction;
    gboolean turns = gst_jfif_turns(direction), is_still = settings->input.is_still;
    gst_jfif_photo_read(&editor->photo, picture, is_still);
    const GstJfifOrientation *own = editor->photo->orientation;
    GstJfifChosenTurn chosen = gst_jfif_choose_turn(
        direction, own, gst_jfif_container_orientation(&editor->upstream_orientation, own),
        is_still);
    /* The container's orientation is never written into the picture. */
    editor->orientation = turns && own ? chosen.left : own;
    if (turns)
        settings->codec.turn = chosen.turn;
    else
        settings->codec.crop = jfif_turn_crop(jfif_invert_turn(chosen.turn), settings->codec.crop);
}

static GstJfifEdit edit_for(const GstJfifEditor *editor, const JfifInfo *picture,
                            const GstJfifTranSettings *settings, const JfifRecodedFormat *format)
{
    JfifTurn turn = settings->codec.turn;
    JfifDensity density = picture->density;
    JfifSize size = {format->width, format->height},
             pixels = jfif_turn_size(turn, density.x, density.y);
    gboolean is_grey = format->format.model == JFIF_MODEL_GREY;
    GstJfifEdit edit = {
        editor->photo,
        settings->copy_metadata,
        (jfif_is_a_crop(settings->codec.crop) ? GST_JFIF_CROPPED : 0) |
            (is_grey && picture->model != JFIF_MODEL_GREY ? GST_JFIF_MADE_GREY : 0) |
            (editor->orientation != editor->photo->orientation ? GST_JFIF_REORIENTED : 0),
        {turn, jfif_turn_size(turn, picture->width, picture->height), format->left, format->top,
         size},
        .size = size,
        .density = {density.units, pixels.width, pixels.height},
        .is_grey = is_grey,
        .is_adobe_rgb = editor->photo->is_adobe_rgb && !is_grey};
    if (gst_jfif_keeps(&edit, GST_JFIF_ITEM_METADATA) ||
        (edit.copies && editor->orientation != gst_jfif_upright()))
        edit.orientation = editor->orientation;
    return edit;
}

static void edit_trailer(GstJfifEditor *editor, GstJfifEdit *edit)
{
    GstJfifTrailer *trailer = &editor->trailer;
    if (trailer->gain_map.size &&
        (jfif_geometry_moves(&edit->geometry) || !gst_jfif_keeps(edit, GST_JFIF_ITEM_TRAILER))) {
        editor->gain_map = gst_jfif_edit_gain_map(edit, &editor->inner, trailer->gain_map);
        trailer->new_gain_map = gst_jfif_bytes_in(editor->gain_map);
        edit->gain_map_size = (guint)trailer->new_gain_map.size;
    }
    if (!trailer->new_gain_map.size &&
        (trailer->gain_map.size || !gst_jfif_keeps(edit, GST_JFIF_ITEM_TRAILER)))
        edit->changes |= GST_JFIF_NO_TRAILER;
    trailer->is_whole = gst_jfif_keeps(edit, GST_JFIF_ITEM_TRAILER);
    gst_jfif_note_trailer_losses(trailer, edit->losses);
}

static void prepare_still(GstJfifEditor *editor, JfifBytes file, const JfifInfo *picture,
                          const GstJfifTranSettings *settings, GstJfifEdit *edit)
{
    const JfifDecoderSettings *reading = &settings->input.codec;
    editor->inner.reading = (JfifDecoderSettings){.max_pixels = reading->max_pixels,
                                                  .max_scans = reading->max_scans,
                                                  .max_cost = reading->max_cost,
                                                  .threads = reading->threads};
    edit->losses = editor->losses;
    editor->trailer = gst_jfif_find_trailer(file, picture->bytes);
    if (settings->may_lack_trailer && !editor->trailer.bytes.size &&
        gst_jfif_announces_trailer(picture->bytes)) {
        edit->changes |= GST_JFIF_NO_TRAILER;
        gst_jfif_note_loss(edit->losses, GST_JFIF_CUT_TRAILER);
    }
    if (reading->input_model != JFIF_INPUT_MODEL_AUTO && !edit->is_grey &&
        (picture->model == JFIF_MODEL_YCBCR || picture->model == JFIF_MODEL_RGB))
        edit->changes |= GST_JFIF_GIVEN_MODEL;
    edit_trailer(editor, edit);
}

JfifRecoderInput gst_jfif_editor_metadata(GstJfifEditor *editor, JfifBytes file,
                                          const JfifInfo *picture,
                                          const GstJfifTranSettings *settings,
                                          const JfifRecodedFormat *format)
{
    g_clear_pointer(&editor->gain_map, g_bytes_unref);
    editor->trailer = (GstJfifTrailer){0};
    GstJfifEdit edit = edit_for(editor, picture, settings, format);
    gboolean is_whole = stays_whole(settings, picture);
    if (is_whole)
        prepare_still(editor, file, picture, settings, &edit);
    else
        edit.changes |= GST_JFIF_CLEANED;
    return (JfifRecoderInput){.segments = gst_jfif_edit(&editor->result, &edit, &editor->inner),
                              .are_complete = is_whole,
                              .density = edit.density,
                              .thumbnail = gst_jfif_keeps(&edit, GST_JFIF_ITEM_THUMBNAIL)
                                               ? picture->thumbnail
                                               : (JfifThumbnail){0},
                              .is_unedited = is_whole && !gst_jfif_is_edited(&edit),
                              .trailer_size = gst_jfif_trailer_size(&editor->trailer)};
}

void gst_jfif_editor_write(const GstJfifEditor *editor, JfifRecoder *recoder, guint8 *output,
                           gsize size)
{
    const GstJfifTrailer *trailer = &editor->trailer;
    gsize photo_size = size - gst_jfif_trailer_size(trailer);
    jfif_recoder_write(recoder, output);
    if (jfif_recoder_is_verbatim(recoder))
        memcpy(output + photo_size, trailer->bytes.data, trailer->bytes.size);
    else if (trailer->photo.size)
        gst_jfif_write_trailer(trailer, output, photo_size);
}
