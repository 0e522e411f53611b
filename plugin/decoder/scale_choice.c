#include "decoder/scale_choice.h"

#include "common/caps_fields.h"

static gboolean takes(GstCaps *allowed, const GstJfifShape *shape, int scale)
{
    GstJfifExtent extent = gst_jfif_shape_at(shape, scale);
    g_autoptr(GstCaps) narrow = gst_caps_ref(allowed);
    return gst_jfif_narrow_caps(&narrow, "width", G_TYPE_INT, extent.width, "height", G_TYPE_INT,
                                extent.height, NULL);
}

static int nearest(const GstStructure *wish, const char *field, int size)
{
    g_autoptr(GstStructure) fixed = gst_structure_copy(wish);
    gst_structure_fixate_field_nearest_int(fixed, field, size);
    gst_structure_get_int(fixed, field, &size);
    return size;
}

/* A side that has a range need only reach its least, if the other side then sets the size:
 * 4000x3000 fits a box of 1000x1000 as 1000x750, which a quarter covers. */
static gboolean covers(const GstStructure *wish, GstJfifExtent full, GstJfifExtent extent)
{
    gboolean is_wide_enough = extent.width >= nearest(wish, "width", full.width),
             is_high_enough = extent.height >= nearest(wish, "height", full.height);
    gboolean any_width = gst_structure_has_field_typed(wish, "width", GST_TYPE_INT_RANGE) &&
                         extent.width >= nearest(wish, "width", 1),
             any_height = gst_structure_has_field_typed(wish, "height", GST_TYPE_INT_RANGE) &&
                          extent.height >= nearest(wish, "height", 1);
    return (is_wide_enough && (is_high_enough || any_height)) || (is_high_enough && any_width);
}

int gst_jfif_least_scale_taken(const GstJfifShape *shape, GstCaps *allowed)
{
    for (int scale = 1; scale <= GST_JFIF_LARGEST_SCALE; scale *= 2)
        if ((shape->scale <= 1 || scale == shape->scale) && takes(allowed, shape, scale))
            return scale;
    return G_MAXINT;
}

/* A scaler lists what passes through it untouched, and then every size. */
int gst_jfif_choose_scale(const GstJfifShape *shape, GstCaps *allowed)
{
    if (shape->scale > 1 || gst_caps_is_empty(allowed))
        return MAX(shape->scale, 1);
    for (int scale = GST_JFIF_LARGEST_SCALE; shape->scale == GST_JFIF_SCALE_AUTO && scale > 1;
         scale /= 2)
        if (covers(gst_caps_get_structure(allowed, 0), gst_jfif_shape_at(shape, 1),
                   gst_jfif_shape_at(shape, scale)) &&
            takes(allowed, shape, scale))
            return scale;
    int least = gst_jfif_least_scale_taken(shape, allowed);
    return least <= GST_JFIF_LARGEST_SCALE ? least : 1;
}
