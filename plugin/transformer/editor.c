#include "transformer/editor.h"

#include "metadata/icc_tag.h"
#include "metadata/privacy.h"
#include "metadata/segment_kind.h"
#include "transformer/segment_editor.h"

gboolean gst_jfif_editor_init(GstJfifEditor *editor, JfifCpu cpu)
{
    *editor = (GstJfifEditor){.inner.recoder = jfif_recoder_new(cpu),
                              .losses = g_ptr_array_new_with_free_func(g_free)};
    return editor->inner.recoder != NULL;
}

static void forget_still(GstJfifEditor *editor)
{
    g_clear_pointer(&editor->segments, g_bytes_unref);
    g_clear_pointer(&editor->gain_map, g_bytes_unref);
    editor->trailer = (GstJfifTrailer){0};
}

void gst_jfif_editor_clear(GstJfifEditor *editor)
{
    forget_still(editor);
    gst_jfif_tag_reader_clear(&editor->reader);
    gst_jfif_tag_writer_clear(&editor->writer);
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

/* Converts a crop of the turned picture to a crop of the stored one. */
static JfifCrop unturn_crop(JfifCrop crop, JfifTurn turn)
{
    if (turn.mirrors_x)
        crop = (JfifCrop){crop.right, crop.left, crop.top, crop.bottom};
    if (turn.mirrors_y)
        crop = (JfifCrop){crop.left, crop.right, crop.bottom, crop.top};
    return turn.swaps ? (JfifCrop){crop.top, crop.bottom, crop.left, crop.right} : crop;
}

void gst_jfif_editor_choose_view(GstJfifEditor *editor, const JfifInfo *picture,
                                 GstJfifTranSettings *settings)
{
    GstVideoOrientationMethod direction = settings->input.direction;
    gboolean turns = gst_jfif_turns(direction), is_still = settings->input.is_still;
    if (!turns && !is_still && !is_edited(settings, picture))
        return;
    gst_jfif_tag_reader_update(&editor->reader, picture);
    const GstJfifOrientation *own = editor->reader.orientation;
    GstJfifTurning turning = gst_jfif_choose_turn(
        direction, own, gst_jfif_container_orientation(&editor->upstream_orientation, own),
        is_still);
    /* The container's orientation is never written into the picture. */
    editor->orientation = turns && own ? turning.left : own;
    if (turns)
        settings->codec.turn = turning.turn;
    else
        settings->codec.crop = unturn_crop(settings->codec.crop, turning.turn);
}

/* A fixed turn may cancel a still's own orientation, and then only the orientation tag changes. */
static gboolean changes_metadata(const GstJfifEditor *editor, const GstJfifTranSettings *settings,
                                 const JfifInfo *picture)
{
    return is_edited(settings, picture) || (gst_jfif_turns(settings->input.direction) &&
                                            editor->orientation != editor->reader.orientation);
}

static GstJfifEdition edition_for(const GstJfifEditor *editor, const JfifInfo *picture,
                                  const GstJfifTranSettings *settings,
                                  const JfifRecodedFormat *format)
{
    JfifTurn turn = settings->codec.turn;
    gboolean is_grey = format->format.model == JFIF_MODEL_GREY;
    GstJfifEdition edition = {
        .source = editor->reader.segments,
        .framing = {gst_jfif_orientation_of_turn(turn),
                    turn.swaps ? picture->height : picture->width,
                    turn.swaps ? picture->width : picture->height,
                    {format->left, format->top, format->width, format->height}},
        .copies = settings->copy_metadata,
        .width = format->width,
        .height = format->height,
        .is_grey = is_grey,
        .is_adobe_rgb = editor->reader.is_adobe_rgb && !is_grey,
        .shows_all = !jfif_is_a_crop(settings->codec.crop)};
    if (gst_jfif_carries_source(&edition) ||
        (edition.copies && editor->orientation != gst_jfif_upright()))
        edition.orientation = editor->orientation;
    return edition;
}

/* A video frame keeps only the segments that we know, and no thumbnail. */
static JfifMetadata edit_video_frame(GstJfifEditor *editor, const JfifInfo *picture,
                                     const GstJfifEdition *edition)
{
    JfifMetadata metadata = picture->metadata;
    if (edition->framing.turn->turn.swaps)
        metadata.density =
            (JfifDensity){metadata.density.units, metadata.density.y, metadata.density.x};
    if (edition->is_grey && !gst_jfif_icc_profile_fits(metadata.icc, TRUE))
        metadata.icc = (JfifBytes){0};
    metadata.comment_count = 0;
    for (int i = 0; i < picture->metadata.comment_count; i++)
        if (edition->copies == GST_JFIF_COPY_ALL ||
            (gst_jfif_drops_places(edition) &&
             gst_jfif_is_placeless_text(picture->metadata.comments[i])))
            metadata.comments[metadata.comment_count++] = picture->metadata.comments[i];
    /* New Exif must know whether there is a profile. */
    GstTagList *tags = gst_tag_list_new_empty();
    const GValue *profile =
        gst_tag_list_get_value_index(editor->reader.tags, GST_TAG_ATTACHMENT, 0);
    if (profile)
        gst_tag_list_add_value(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile);
    JfifMetadata edited = gst_jfif_tag_writer_update(&editor->writer, tags, edition);
    metadata.exif = edited.exif;
    metadata.xmp = edited.xmp;
    metadata.photoshop = edited.photoshop;
    return metadata;
}

static GBytes *edit_gain_map(GstJfifEditor *editor, GstJfifEdition edition)
{
    GstJfifInnerPicture *inner = &editor->inner;
    if (!gst_jfif_inner_picture_read(inner, editor->trailer.gain_map, &edition.framing))
        return NULL;
    edition.source = gst_jfif_segments_new(&inner->picture.metadata);
    if (!edition.source || !gst_jfif_orientation_in(edition.source->exif_tags))
        edition.orientation = NULL;
    edition.framing = inner->framing;
    edition.width = inner->framing.shown.w;
    edition.height = inner->framing.shown.h;
    edition.trailer = GST_JFIF_TRAILER_GAIN_MAP;
    edition.is_grey = edition.is_adobe_rgb = FALSE;
    g_autoptr(GByteArray) segments =
        gst_jfif_edit_segments(&inner->picture, GST_JFIF_GAIN_MAP, &edition, NULL);
    g_clear_pointer(&edition.source, gst_jfif_segments_unref);
    return gst_jfif_inner_picture_write(inner, (JfifBytes){segments->data, segments->len});
}

/* Apart from the gain map, a trailer may hold a location or show what was cropped. */
static void edit_trailer(GstJfifEditor *editor, GstJfifEdition *edition)
{
    GstJfifTrailer *trailer = &editor->trailer;
    if (!edition->shows_all || gst_jfif_drops_places(edition))
        trailer->kept = trailer->gain_map.size ? GST_JFIF_TRAILER_GAIN_MAP : GST_JFIF_TRAILER_NONE;
    if (trailer->gain_map.size &&
        (gst_jfif_framing_moves(&edition->framing) || gst_jfif_drops_places(edition))) {
        editor->gain_map = edit_gain_map(editor, *edition);
        trailer->new_gain_map = gst_jfif_bytes_in(editor->gain_map);
        trailer->kept = editor->gain_map ? trailer->kept : GST_JFIF_TRAILER_NONE;
        edition->gain_map_size = (guint)trailer->new_gain_map.size;
    }
    edition->trailer = trailer->kept;
    gst_jfif_note_trailer_losses(trailer, edition);
}

static GByteArray *copy_segments(JfifBytes picture)
{
    GByteArray *segments = g_byte_array_new();
    for (GstJfifSegmentWalk walk = gst_jfif_walk_segments(picture); gst_jfif_next_segment(&walk);)
        gst_jfif_append_segment(segments, walk.whole);
    return segments;
}

static JfifRecoderInput edit_still(GstJfifEditor *editor, JfifBytes file, const JfifInfo *picture,
                                   const GstJfifTranSettings *settings, GstJfifEdition edition)
{
    const JfifDecoderSettings *reading = &settings->input.codec;
    editor->inner.reading = (JfifDecoderSettings){.max_pixels = reading->max_pixels,
                                                  .max_scans = reading->max_scans,
                                                  .max_cost = reading->max_cost,
                                                  .threads = reading->threads};
    edition.losses = editor->losses;
    editor->trailer = gst_jfif_find_trailer(file, picture->bytes);
    gboolean lacks_trailer = settings->may_lack_trailer && !editor->trailer.bytes.size &&
                             gst_jfif_announces_trailer(picture->bytes);
    if (lacks_trailer) {
        editor->trailer.kept = GST_JFIF_TRAILER_NONE;
        gst_jfif_note_loss(&edition, GST_JFIF_CUT_TRAILER);
    }
    gboolean sets_model = reading->input_model != JFIF_INPUT_MODEL_AUTO && !edition.is_grey &&
                          (picture->model == JFIF_MODEL_YCBCR || picture->model == JFIF_MODEL_RGB);
    gboolean changes = changes_metadata(editor, settings, picture) || lacks_trailer || sets_model;
    if (changes)
        edit_trailer(editor, &edition);
    editor->segments = g_byte_array_free_to_bytes(
        changes ? gst_jfif_edit_segments(
                      picture, sets_model ? GST_JFIF_PHOTO_OF_GIVEN_MODEL : GST_JFIF_PHOTO,
                      &edition, &editor->inner)
                : copy_segments(picture->bytes));
    editor->segment_bytes = gst_jfif_bytes_in(editor->segments);
    return (JfifRecoderInput){.segments = &editor->segment_bytes,
                              .is_unedited = !changes,
                              .trailer_size = gst_jfif_trailer_size(&editor->trailer)};
}

/* Whether a still keeps its own segments and trailer. If not, it is cleaned like a video frame. A
 * still with no tables and no Exif is taken for a frame from a camera. */
static gboolean keeps_everything(const GstJfifTranSettings *settings, const JfifInfo *picture)
{
    return settings->input.is_still && !picture->fields && !settings->codec.for_rtp &&
           settings->copy_metadata >= GST_JFIF_COPY_WITHOUT_LOCATION &&
           (!picture->borrows_tables || picture->metadata.exif.size);
}

JfifRecoderInput gst_jfif_editor_metadata(GstJfifEditor *editor, JfifBytes file,
                                          const JfifInfo *picture,
                                          const GstJfifTranSettings *settings,
                                          const JfifRecodedFormat *format)
{
    forget_still(editor);
    GstJfifEdition edition = edition_for(editor, picture, settings, format);
    if (keeps_everything(settings, picture))
        return edit_still(editor, file, picture, settings, edition);
    if (!changes_metadata(editor, settings, picture))
        return (JfifRecoderInput){picture->metadata, picture->thumbnail};
    return (JfifRecoderInput){edit_video_frame(editor, picture, &edition)};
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
