#include "transformer/segment_editor.h"

#include "metadata/exif_table.h"
#include "metadata/exif_writer.h"
#include "metadata/icc_tag.h"
#include "metadata/iptc_writer.h"
#include "metadata/privacy.h"
#include "metadata/segment_kind.h"
#include "metadata/trailer.h"
#include "metadata/xmp_extension.h"
#include "metadata/xmp_writer.h"

typedef struct {
    const JfifInfo *picture;
    GstJfifPictureRole role;
    GstJfifEdition edition;
    GstJfifInnerPicture *inner;
    GstTagList *no_tags;
    GstJfifXmpExtension old_extension, extension;
    guint kinds_done;
    GByteArray *out;
} Edit;

/* A segment that we cannot read may hold a location, or show what was cropped. */
static gboolean keeps_unknown(const GstJfifEdition *edition)
{
    return edition->shows_all && !gst_jfif_drops_places(edition);
}

static void pass_unknown(const Edit *edit, JfifSegment segment)
{
    enum { MOST_LETTERS = 24, MOST_NAMES = 24 };
    if (keeps_unknown(&edit->edition)) {
        gst_jfif_append_segment(edit->out, segment);
        return;
    }
    const char *id = (const char *)segment.payload.data;
    int letters = 0, number = segment.code & 15;
    while ((gsize)letters < MIN(segment.payload.size, MOST_LETTERS) && g_ascii_isgraph(id[letters]))
        letters++;
    g_autofree char *name = g_strdup_printf("APP%d%s%.*s", number, letters ? " " : "", letters, id);
    gst_jfif_note_loss(&edit->edition,
                       g_str_has_prefix(name, "APP1 FLIR")       ? "thermal data (APP1 FLIR)"
                       : g_str_has_prefix(name, "APP11 JP")      ? "content credentials (APP11)"
                       : edit->edition.losses->len >= MOST_NAMES ? "other segments"
                                                                 : name);
}

static void append_array(const Edit *edit, GstJfifSegmentKind kind, const GByteArray *body)
{
    gst_jfif_append_body(edit->out, kind, (JfifBytes){body->data, body->len});
}

/* A version of two bytes, the units, two densities of two bytes, and a thumbnail. */
static void edit_jfif(const Edit *edit, JfifBytes body)
{
    guint8 swaps = edit->edition.framing.turn->turn.swaps;
    JfifBytes thumbnail = {body.data + 7, body.size - 7};
    g_autoptr(GByteArray) fields = g_byte_array_append(g_byte_array_new(), body.data, 3);
    g_byte_array_append(fields, body.data + (swaps ? 5 : 3), 2);
    g_byte_array_append(fields, body.data + (swaps ? 3 : 5), 2);
    if (!gst_jfif_append_raw_thumbnail(fields, thumbnail, 3, &edit->edition)) {
        g_byte_array_append(fields, (guint8[2]){0}, 2);
        if (thumbnail.size > 2)
            gst_jfif_note_loss(&edit->edition, "the thumbnail");
    }
    append_array(edit, SEGMENT_JFIF, fields);
}

static void edit_jfxx(const Edit *edit, JfifBytes body)
{
    enum { JPEG = 0x10, PALETTE = 0x11, MOST_BYTES = G_MAXUINT16 - 7 };
    JfifBytes thumbnail = {body.data + 1, body.size - 1};
    g_autoptr(GByteArray) fields = g_byte_array_append(g_byte_array_new(), body.data, 1);
    g_autoptr(GBytes) jpeg =
        *body.data == JPEG && edit->inner
            ? gst_jfif_edit_jpeg_thumbnail(edit->inner, thumbnail, &edit->edition)
            : NULL;
    if (jpeg)
        g_byte_array_append(fields, g_bytes_get_data(jpeg, NULL), (guint)g_bytes_get_size(jpeg));
    else if (*body.data != JPEG)
        gst_jfif_append_raw_thumbnail(fields, thumbnail, *body.data == PALETTE ? 1 : 3,
                                      &edit->edition);
    if (fields->len > 1 && fields->len <= MOST_BYTES)
        append_array(edit, SEGMENT_JFXX, fields);
    else
        gst_jfif_note_loss(&edit->edition, "the thumbnail");
}

/* Takes the body, which is NULL if it is too large. */
static void append_edited(const Edit *edit, GstJfifSegmentKind kind, GBytes *body, const char *name)
{
    if (!body)
        gst_jfif_note_loss(&edit->edition, name);
    gst_jfif_append_body(edit->out, kind, gst_jfif_bytes_in(body));
    g_clear_pointer(&body, g_bytes_unref);
}

static void edit_exif(const Edit *edit, JfifBytes body)
{
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(body);
    g_autoptr(GBytes) thumbnail =
        exif->thumbnail.size && edit->inner
            ? gst_jfif_edit_jpeg_thumbnail(edit->inner, exif->thumbnail, &edit->edition)
            : NULL;
    GstJfifEdition edition = edit->edition;
    edition.thumbnail = gst_jfif_bytes_in(thumbnail);
    append_edited(
        edit, SEGMENT_EXIF,
        gst_jfif_write_exif(&edition, edit->no_tags, edit->no_tags, &edit->picture->metadata),
        "Exif that no longer fits its segment");
}

static void pass_if(const Edit *edit, gboolean stays, JfifSegment segment, const char *name)
{
    if (stays)
        gst_jfif_append_segment(edit->out, segment);
    else if (name)
        gst_jfif_note_loss(&edit->edition, name);
}

/* For the kinds of metadata that a picture has only one of, in one segment or several. False for a
 * duplicate. */
static gboolean edit_metadata(Edit *edit, const GstJfifSegmentWalk *segment)
{
    const JfifMetadata *metadata = &edit->picture->metadata;
    const GstJfifEdition *edition = &edit->edition;
    GstJfifSegmentKind kind = segment->kind;
    gboolean is_own = kind == SEGMENT_EXIF  ? segment->body.data == metadata->exif.data
                      : kind == SEGMENT_XMP ? segment->body.data == metadata->xmp.data
                      : kind == SEGMENT_PHOTOSHOP
                          ? metadata->photoshop.size > 0
                          : edit->extension.packet &&
                                gst_jfif_is_in_xmp_extension(&edit->old_extension, segment->body);
    if (!is_own || !segment->body.size || edit->kinds_done >> kind & 1)
        return is_own;
    edit->kinds_done |= 1U << kind;
    if (kind == SEGMENT_EXIF)
        edit_exif(edit, segment->body);
    else if (kind == SEGMENT_XMP)
        append_edited(edit, kind, gst_jfif_write_xmp(edition, edit->no_tags),
                      "XMP that no longer fits its segment");
    else if (kind == SEGMENT_PHOTOSHOP)
        append_edited(edit, kind, gst_jfif_write_iptc(edition, edit->no_tags), NULL);
    else
        gst_jfif_append_xmp_extension(edit->out, &edit->extension);
    return TRUE;
}

static void edit_index(Edit *edit, JfifSegment segment)
{
    GstJfifTrailerKept kept = edit->edition.trailer;
    if (kept == GST_JFIF_TRAILER_WHOLE || edit->role == GST_JFIF_GAIN_MAP)
        gst_jfif_append_segment(edit->out, segment);
    else if (kept == GST_JFIF_TRAILER_GAIN_MAP && !(edit->kinds_done >> SEGMENT_MPF & 1))
        gst_jfif_append_gain_map_index(edit->out);
    edit->kinds_done |= 1U << SEGMENT_MPF;
}

/* False if the segment is of no kind that we can read. */
static gboolean edit_segment(Edit *edit, const GstJfifSegmentWalk *segment)
{
    enum { LEAST_JFIF = 7, LEAST_JFXX = 3 };
    const GstJfifEdition *edition = &edit->edition;
    const JfifInfo *picture = edit->picture;
    gboolean sets_model = edit->role == GST_JFIF_PHOTO_OF_GIVEN_MODEL;
    switch (segment->kind) {
    case SEGMENT_JFIF:
        if (segment->body.size >= LEAST_JFIF && !(sets_model && picture->model == JFIF_MODEL_RGB))
            edit_jfif(edit, segment->body);
        return segment->body.size >= LEAST_JFIF;
    case SEGMENT_JFXX:
        if (segment->body.size >= LEAST_JFXX)
            edit_jfxx(edit, segment->body);
        return segment->body.size >= LEAST_JFXX;
    case SEGMENT_ICC:
        pass_if(edit,
                !edition->is_grey || picture->model == JFIF_MODEL_GREY ||
                    gst_jfif_icc_profile_fits(picture->metadata.icc, TRUE),
                segment->whole, "the RGB profile");
        return TRUE;
    case SEGMENT_MPF:
        edit_index(edit, segment->whole);
        return TRUE;
    case SEGMENT_GAIN_MAP:
        pass_if(edit, edition->trailer != GST_JFIF_TRAILER_NONE, segment->whole, NULL);
        return TRUE;
    case SEGMENT_ADOBE:
        pass_if(edit, !sets_model, segment->whole, NULL);
        return TRUE;
    case SEGMENT_COMMENT:
        pass_if(edit, !gst_jfif_drops_places(edition) || gst_jfif_is_placeless_text(segment->body),
                segment->whole, "a comment that may hold a place");
        return TRUE;
    case SEGMENT_UNKNOWN:
        return FALSE;
    default:
        return edit_metadata(edit, segment);
    }
}

GByteArray *gst_jfif_edit_segments(const JfifInfo *picture, GstJfifPictureRole role,
                                   const GstJfifEdition *edition, GstJfifInnerPicture *inner)
{
    g_autoptr(GstTagList) no_tags = gst_tag_list_new_empty();
    Edit edit = {picture,
                 role,
                 *edition,
                 inner,
                 no_tags,
                 gst_jfif_join_xmp_extension(picture->bytes),
                 .out = g_byte_array_new()};
    if (edit.old_extension.packet)
        edit.extension = gst_jfif_edit_xmp_extension(&edit.old_extension, edition);
    if (gst_jfif_bytes_in(edit.extension.packet).size)
        edit.edition.extension_id = edit.extension.id;
    else if (!edit.extension.packet && *edit.old_extension.id && keeps_unknown(edition))
        edit.edition.extension_id = edit.old_extension.id;

    for (GstJfifSegmentWalk walk = gst_jfif_walk_segments(picture->bytes);
         gst_jfif_next_segment(&walk);)
        if (!edit_segment(&edit, &walk))
            pass_unknown(&edit, walk.whole);
    const guint8 adobe[] = {0, 100, [6] = picture->model == JFIF_MODEL_YCBCR};
    if (role == GST_JFIF_PHOTO_OF_GIVEN_MODEL)
        gst_jfif_append_body(edit.out, SEGMENT_ADOBE, (JfifBytes){adobe, sizeof adobe});
    g_clear_pointer(&edit.old_extension.packet, g_bytes_unref);
    g_clear_pointer(&edit.extension.packet, g_bytes_unref);
    return edit.out;
}
