#include "transformer/inner_picture.h"

/* Scales the photo's crop along one side to an inner picture that is `size` long. */
static void scale_side(int *start, int *length, int whole, int size)
{
    int from = (int)gst_util_uint64_scale_int_round((guint64)*start, size, whole),
        to = (int)gst_util_uint64_scale_int_round((guint64)*start + (guint)*length, size, whole);
    *start = MIN(from, size - 1);
    *length = MAX(to - *start, 1);
}

gboolean gst_jfif_inner_picture_read(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifFraming *framing)
{
    const JfifInfo *picture = &inner->picture;
    if (jfif_recoder_read(inner->recoder, &inner->reading, jpeg, &inner->picture,
                          &(JfifMessage){{0}}) != JFIF_OK ||
        picture->borrows_tables || picture->fields)
        return FALSE;
    JfifTurn turn = framing->turn->turn;
    int width = turn.swaps ? picture->height : picture->width,
        height = turn.swaps ? picture->width : picture->height;
    GstVideoRectangle shown = framing->shown;
    scale_side(&shown.x, &shown.w, framing->width, width);
    scale_side(&shown.y, &shown.h, framing->height, height);
    inner->framing = (GstJfifFraming){framing->turn, width, height, shown};
    inner->settings = jfif_cleaning();
    inner->settings.turn = turn;
    inner->settings.crop =
        (JfifCrop){shown.x, width - shown.x - shown.w, shown.y, height - shown.y - shown.h};
    inner->settings.crops_exactly = true;
    return TRUE;
}

GBytes *gst_jfif_inner_picture_write(GstJfifInnerPicture *inner, JfifBytes segments)
{
    JfifEncoded recoded;
    JfifStatus status = jfif_recoder_recode(inner->recoder, &inner->settings,
                                            &(JfifRecoderInput){.segments = &segments}, &recoded,
                                            &(JfifMessage){{0}});
    guint8 *data = status == JFIF_OK || status == JFIF_DAMAGED ? g_try_malloc(recoded.size) : NULL;
    if (!data)
        return NULL;
    jfif_recoder_write(inner->recoder, data);
    return g_bytes_new_take(data, recoded.size);
}

/* A thumbnail may have borders, so cropping it in proportion might leave some of what the photo's
 * crop hides. */
GBytes *gst_jfif_edit_jpeg_thumbnail(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifEdition *edition)
{
    const GstJfifFraming whole = {edition->framing.turn, 1, 1, {0, 0, 1, 1}};
    if (!edition->shows_all)
        return NULL;
    if (!gst_jfif_framing_moves(&whole) && !gst_jfif_drops_places(edition))
        return g_bytes_new(jpeg.data, jpeg.size);
    return gst_jfif_inner_picture_read(inner, jpeg, &whole)
               ? gst_jfif_inner_picture_write(inner, (JfifBytes){0})
               : NULL;
}

gboolean gst_jfif_append_raw_thumbnail(GByteArray *out, JfifBytes fields, int pixel_size,
                                       const GstJfifEdition *edition)
{
    if (fields.size < 2 || !edition->shows_all)
        return FALSE;
    JfifTurn turn = edition->framing.turn->turn;
    const guint8 size[] = {fields.data[turn.swaps], fields.data[!turn.swaps]};
    guint palette = pixel_size == 1 ? 3 * 256 : 0, count = (guint)size[0] * size[1];
    if (fields.size < 2 + palette + count * (guint)pixel_size)
        return FALSE;
    g_byte_array_append(g_byte_array_append(out, size, 2), fields.data + 2, palette);
    for (guint i = 0; i < count; i++) {
        gsize x = turn.mirrors_x ? size[0] - 1 - i % size[0] : i % size[0],
              y = turn.mirrors_y ? size[1] - 1 - i / size[0] : i / size[0];
        gsize at = turn.swaps ? x * size[1] + y : y * size[0] + x;
        g_byte_array_append(out, fields.data + 2 + palette + at * (guint)pixel_size,
                            (guint)pixel_size);
    }
    return TRUE;
}
