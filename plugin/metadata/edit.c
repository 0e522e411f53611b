/* SPDX-License-Identifier: MIT */
#include "metadata/edit.h"

#include "metadata/exif_writer.h"
#include "metadata/gains.h"
#include "metadata/icc_tag.h"
#include "metadata/iptc_writer.h"
#include "metadata/new_tags.h"
#include "metadata/trailer.h"
#include "metadata/xmp_writer.h"

typedef struct {
    const GstJfifEdit *edit;
    GstJfifInnerPicture *inner;
    /* The kinds that are written anew. Each goes where the photo had its first segment of that
     * kind.
     */
    GByteArray *rewritten[JFIF_SEGMENT_KINDS];
    GByteArray *out;
} Writer;

static GByteArray *rewrite(Writer *writer, JfifSegmentKind kind)
{
    return writer->rewritten[kind] = g_byte_array_new();
}

static void rewrite_body(Writer *writer, JfifSegmentKind kind, GBytes *body)
{
    gst_jfif_append_body(rewrite(writer, kind), kind, gst_jfif_bytes_in(body));
}

static void place_rewritten(Writer *writer, JfifSegmentKind kind)
{
    GByteArray *segments = writer->rewritten[kind];
    if (segments) {
        gst_jfif_append(writer->out, gst_jfif_bytes_in_array(segments));
        g_byte_array_set_size(segments, 0);
    }
}

static gboolean keeps_kind(const GstJfifEdit *edit, JfifSegmentKind kind)
{
    GstJfifEdit quiet = *edit;
    quiet.losses = NULL;
    return gst_jfif_keeps_segment(&quiet, jfif_empty_segment(kind));
}

/* Returns the id that the main packet is to name, which may be empty. The parts of an incomplete
 * packet are unknown segments. */
static GstJfifXmpExtension rewrite_xmp_extension(Writer *writer)
{
    const GstJfifEdit *edit = writer->edit;
    const GstJfifXmpExtension none = {0};
    if (!keeps_kind(edit, JFIF_SEGMENT_XMP_EXTENSION))
        return none;
    const GstJfifXmpExtension *old = &edit->photo->xmp_extension;
    if (!old->packet)
        return *old->id && keeps_kind(edit, JFIF_SEGMENT_UNKNOWN) ? *old : none;
    g_autoptr(GBytes) packet = gst_jfif_write_xmp_extension(edit);
    GstJfifXmpExtension renewed = gst_jfif_renew_xmp_extension(old, packet);
    gst_jfif_append_xmp_extension(rewrite(writer, JFIF_SEGMENT_XMP_EXTENSION), &renewed);
    renewed.packet = NULL;
    return g_bytes_get_size(packet) ? renewed : none;
}

static GBytes *edit_exif_thumbnail(const Writer *writer)
{
    const GstJfifEdit *edit = writer->edit;
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(
        keeps_kind(edit, JFIF_SEGMENT_EXIF) ? edit->photo->exif : (JfifBytes){0});
    return exif->thumbnail.size ? gst_jfif_edit_jpeg_thumbnail(writer->inner, exif->thumbnail, edit)
                                : NULL;
}

/* If XMP has no room to list the map, readers can still find it by MPF and the ISO segment. */
static void announce_new_gain_map(Writer *writer, GBytes **xmp)
{
    g_autofree char *directory = gst_jfif_gain_map_directory(writer->edit->gain_map_size);
    GBytes *joined = gst_jfif_join_xmp(gst_jfif_bytes_in(*xmp), gst_jfif_bytes_of_text(directory));
    if (joined) {
        g_clear_pointer(xmp, g_bytes_unref);
        *xmp = joined;
    }
    gst_jfif_append_gains(rewrite(writer, JFIF_SEGMENT_GAIN_MAP), NULL);
}

/* The tags' text is shortened until each segment fits. */
static void rewrite_metadata(Writer *writer, gboolean has_profile)
{
    const GstJfifEdit *edit = writer->edit;
    g_autoptr(GstTagList) tags =
        edit->tags ? gst_tag_list_copy(edit->tags) : gst_tag_list_new_empty(),
                          inherited = gst_jfif_take_inherited_tags(tags, edit);
    g_autoptr(GBytes) thumbnail = edit_exif_thumbnail(writer), exif = NULL, xmp = NULL;
    GstJfifXmpExtension extension = rewrite_xmp_extension(writer);
    for (gsize most = JFIF_MAX_SEGMENT_PAYLOAD; most > 0 && !(exif && xmp);
         most = gst_tag_list_is_empty(tags) ? 0 : most * 3 / 4) {
        g_autoptr(GstTagList) cut = gst_jfif_embeddable_tags(tags, most);
        GstJfifNewExif news = {cut, inherited, gst_jfif_bytes_in(thumbnail), has_profile};
        exif = exif ? exif : gst_jfif_write_exif(edit, &news);
        xmp = xmp ? xmp : gst_jfif_write_xmp(edit, cut, *extension.id ? extension.id : NULL);
    }
    gst_jfif_note_loss(edit->losses, exif ? NULL : "Exif that no longer fits its segment");
    gst_jfif_note_loss(edit->losses, xmp ? NULL : "XMP that no longer fits its segment");
    if (edit->changes & GST_JFIF_ENCODED && edit->gain_map_size)
        announce_new_gain_map(writer, &xmp);
    g_autoptr(GBytes) iptc = gst_jfif_write_iptc(edit, tags);
    rewrite_body(writer, JFIF_SEGMENT_EXIF, exif);
    rewrite_body(writer, JFIF_SEGMENT_XMP, xmp);
    rewrite_body(writer, JFIF_SEGMENT_PHOTOSHOP, iptc);
}

static void rewrite_all(Writer *writer)
{
    const GstJfifEdit *edit = writer->edit;
    gboolean has_profile = edit->photo && edit->photo->icc.size;
    if (edit->tags) {
        g_autoptr(GBytes) profile = gst_jfif_fitting_icc_profile(edit->tags, edit->is_grey);
        has_profile = profile != NULL;
        gst_jfif_append_icc_profile(rewrite(writer, JFIF_SEGMENT_ICC), gst_jfif_bytes_in(profile));
        gst_jfif_append_comments(rewrite(writer, JFIF_SEGMENT_COMMENT), edit->tags);
    }
    if (edit->gain_map_size && !gst_jfif_keeps(edit, GST_JFIF_ITEM_TRAILER))
        gst_jfif_append_gain_map_index(rewrite(writer, JFIF_SEGMENT_MPF));
    rewrite_metadata(writer, has_profile);
}

/* A version of two bytes, the units, two densities of two bytes, and a thumbnail. */
static void edit_jfif(const Writer *writer, JfifBytes body)
{
    gboolean swaps = writer->edit->geometry.turn.swaps;
    JfifBytes thumbnail = {body.data + 7, body.size - 7};
    g_autoptr(GByteArray) fields = g_byte_array_append(g_byte_array_new(), body.data, 3);
    g_byte_array_append(fields, body.data + (swaps ? 5 : 3), 2);
    g_byte_array_append(fields, body.data + (swaps ? 3 : 5), 2);
    if (!gst_jfif_append_raw_thumbnail(fields, thumbnail, 3, writer->edit)) {
        g_byte_array_append(fields, (guint8[2]){0}, 2);
        gst_jfif_note_loss(writer->edit->losses, thumbnail.size > 2 ? "the thumbnail" : NULL);
    }
    gst_jfif_append_body(writer->out, JFIF_SEGMENT_JFIF, gst_jfif_bytes_in_array(fields));
}

static void edit_jfxx(const Writer *writer, JfifBytes body)
{
    enum { JPEG = 0x10, PALETTE = 0x11 };
    JfifBytes thumbnail = {body.data + 1, body.size - 1};
    g_autoptr(GByteArray) fields = g_byte_array_append(g_byte_array_new(), body.data, 1);
    if (*body.data == JPEG) {
        g_autoptr(GBytes) jpeg =
            gst_jfif_edit_jpeg_thumbnail(writer->inner, thumbnail, writer->edit);
        gst_jfif_append(fields, gst_jfif_bytes_in(jpeg));
    } else {
        gst_jfif_append_raw_thumbnail(fields, thumbnail, *body.data == PALETTE ? 1 : 3,
                                      writer->edit);
    }
    if (fields->len > 1 && fields->len <= gst_jfif_room_in(JFIF_SEGMENT_JFXX))
        gst_jfif_append_body(writer->out, JFIF_SEGMENT_JFXX, gst_jfif_bytes_in_array(fields));
    else
        gst_jfif_note_loss(writer->edit->losses, "the thumbnail");
}

static void edit_segment(Writer *writer, JfifSegment segment, gboolean is_edited)
{
    if (writer->rewritten[segment.kind])
        place_rewritten(writer, segment.kind);
    else if (!gst_jfif_keeps_segment(writer->edit, segment))
        return;
    else if (is_edited && segment.kind == JFIF_SEGMENT_JFIF)
        edit_jfif(writer, segment.body);
    else if (is_edited && segment.kind == JFIF_SEGMENT_JFXX)
        edit_jfxx(writer, segment.body);
    else
        gst_jfif_append_segment(writer->out, segment, (JfifBytes){0});
}

/* A photo's segments stay in their order. A new encoding has them in the order of their kinds. */
static GBytes *write_segments(const GstJfifEdit *edit, GstJfifInnerPicture *inner)
{
    Writer writer = {edit, inner, .out = g_byte_array_new()};
    gboolean is_edited = gst_jfif_is_edited(edit);
    if (is_edited)
        rewrite_all(&writer);
    for (JfifSegmentKind kind = 0; edit->changes & GST_JFIF_ENCODED && kind < JFIF_SEGMENT_KINDS;
         kind++)
        place_rewritten(&writer, kind);
    JfifBytes rest = edit->photo ? edit->photo->segments : (JfifBytes){0};
    for (JfifSegment segment; gst_jfif_photo_next(edit->photo, &rest, &segment);)
        edit_segment(&writer, segment, is_edited);
    if (edit->changes & GST_JFIF_GIVEN_MODEL && edit->photo) {
        const guint8 adobe[] = {0, 100, [6] = edit->photo->model == JFIF_MODEL_YCBCR};
        gst_jfif_append_body(writer.out, JFIF_SEGMENT_ADOBE, (JfifBytes){adobe, sizeof adobe});
    }
    for (int kind = 0; kind < JFIF_SEGMENT_KINDS; kind++)
        g_clear_pointer(&writer.rewritten[kind], g_byte_array_unref);
    return g_byte_array_free_to_bytes(writer.out);
}

void gst_jfif_edit_result_clear(GstJfifEditResult *result)
{
    g_clear_pointer(&result->edit.photo, gst_jfif_photo_unref);
    gst_clear_tag_list(&result->edit.tags);
    g_clear_pointer(&result->segments, g_bytes_unref);
}

static gboolean is_same_edit(const GstJfifEdit *a, const GstJfifEdit *b)
{
    return a->photo == b->photo && a->copies == b->copies && a->changes == b->changes &&
           jfif_same_geometry(&a->geometry, &b->geometry) &&
           (a->tags && b->tags ? gst_tag_list_is_equal(a->tags, b->tags) : a->tags == b->tags) &&
           memcmp(&a->size, &b->size, sizeof a->size) == 0 &&
           memcmp(&a->density, &b->density, sizeof a->density) == 0 &&
           a->orientation == b->orientation && a->is_grey == b->is_grey &&
           a->is_adobe_rgb == b->is_adobe_rgb && a->knows_zone == b->knows_zone &&
           a->gain_map_size == b->gain_map_size;
}

JfifBytes gst_jfif_edit(GstJfifEditResult *result, const GstJfifEdit *edit,
                        GstJfifInnerPicture *inner)
{
    if (!result->segments || edit->losses || !is_same_edit(&result->edit, edit)) {
        gst_jfif_edit_result_clear(result);
        *result = (GstJfifEditResult){*edit, write_segments(edit, inner)};
        if (edit->photo)
            gst_jfif_photo_ref(edit->photo);
        if (edit->tags)
            gst_tag_list_ref(edit->tags);
    }
    return gst_jfif_bytes_in(result->segments);
}

GBytes *gst_jfif_edit_gain_map(const GstJfifEdit *edit, GstJfifInnerPicture *inner, JfifBytes map)
{
    if (!gst_jfif_inner_picture_read(inner, map, &edit->geometry))
        return NULL;
    g_autoptr(GstJfifPhoto) photo = NULL;
    gst_jfif_photo_read(&photo, &inner->picture, TRUE);
    GstJfifEdit own = {photo,
                       edit->copies,
                       GST_JFIF_IS_GAIN_MAP | (edit->changes & GST_JFIF_CROPPED),
                       inner->geometry,
                       .size = inner->geometry.shown,
                       .orientation = photo->orientation ? edit->orientation : NULL,
                       .losses = edit->losses};
    g_autoptr(GBytes) segments = write_segments(&own, NULL);
    return gst_jfif_inner_picture_write(inner, gst_jfif_bytes_in(segments));
}
