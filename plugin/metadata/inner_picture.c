/* SPDX-License-Identifier: MIT */
#include "metadata/inner_picture.h"

gboolean gst_jfif_inner_picture_read(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const JfifGeometry *geometry)
{
    const JfifInfo *picture = &inner->picture;
    if (jfif_recoder_read(inner->recoder, &inner->reading, jpeg, &inner->picture,
                          &(JfifMessage){{0}}) != JFIF_OK ||
        picture->borrows_tables || picture->fields)
        return FALSE;
    inner->geometry = jfif_geometry_scale(geometry, picture->width, picture->height);
    return TRUE;
}

GBytes *gst_jfif_inner_picture_write(GstJfifInnerPicture *inner, JfifBytes segments)
{
    JfifRecoderSettings settings = jfif_cleaning();
    settings.turn = inner->geometry.turn;
    settings.crop = jfif_geometry_crop(&inner->geometry);
    settings.crops_exactly = true;
    JfifEncoded recoded;
    JfifStatus status = jfif_recoder_recode(inner->recoder, &settings,
                                            &(JfifRecoderInput){segments, .are_complete = true},
                                            &recoded, &(JfifMessage){{0}});
    guint8 *data = status == JFIF_OK || status == JFIF_DAMAGED ? g_try_malloc(recoded.size) : NULL;
    if (!data)
        return NULL;
    jfif_recoder_write(inner->recoder, data);
    return g_bytes_new_take(data, recoded.size);
}

/* It is only turned. A thumbnail may have borders, so a crop in proportion might leave some of what
 * the photo's crop hides. */
GBytes *gst_jfif_edit_jpeg_thumbnail(GstJfifInnerPicture *inner, JfifBytes jpeg,
                                     const GstJfifEdit *edit)
{
    JfifGeometry whole = jfif_geometry(1, 1, edit->geometry.turn, (JfifCrop){0});
    if (!gst_jfif_keeps(edit, GST_JFIF_ITEM_THUMBNAIL))
        return NULL;
    if (!jfif_is_a_turn(whole.turn) && gst_jfif_keeps(edit, GST_JFIF_ITEM_UNKNOWN))
        return g_bytes_new(jpeg.data, jpeg.size);
    return gst_jfif_inner_picture_read(inner, jpeg, &whole)
               ? gst_jfif_inner_picture_write(inner, (JfifBytes){0})
               : NULL;
}

gboolean gst_jfif_append_raw_thumbnail(GByteArray *out, JfifBytes fields, int pixel_size,
                                       const GstJfifEdit *edit)
{
    if (fields.size < 2 || !gst_jfif_keeps(edit, GST_JFIF_ITEM_THUMBNAIL))
        return FALSE;
    int width = fields.data[0], height = fields.data[1];
    JfifSize size = jfif_turn_size(edit->geometry.turn, width, height);
    JfifTurn back = jfif_invert_turn(edit->geometry.turn);
    int palette = pixel_size == 1 ? 3 * 256 : 0;
    if ((gssize)fields.size < 2 + palette + width * height * pixel_size)
        return FALSE;
    g_byte_array_append(out, (guint8[]){(guint8)size.width, (guint8)size.height}, 2);
    g_byte_array_append(out, fields.data + 2, (guint)palette);
    for (int y = 0; y < size.height; y++) {
        for (int x = 0; x < size.width; x++) {
            JfifArea old =
                jfif_turn_area(back, (JfifArea){x, y, x + 1, y + 1}, size.width, size.height);
            gsize at = (gsize)((old.top * width + old.left) * pixel_size);
            g_byte_array_append(out, fields.data + 2 + palette + at, (guint)pixel_size);
        }
    }
    return TRUE;
}
