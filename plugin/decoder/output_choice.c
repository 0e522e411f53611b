#include "decoder/output_choice.h"

#include "common/raw_formats.h"

static const GValue *format_list(const GstCaps *caps)
{
    return gst_structure_get_value(gst_caps_get_structure(caps, 0), "format");
}

static gboolean takes(const GstCaps *caps, const GValue *format)
{
    for (guint i = 0; i < gst_caps_get_size(caps); i++)
        if (gst_value_intersect(
                NULL, gst_structure_get_value(gst_caps_get_structure(caps, i), "format"), format))
            return TRUE;
    return FALSE;
}

static gboolean takes_every_8_bit_format(const GstCaps *caps)
{
    static GstStaticCaps all = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS));
    g_autoptr(GstCaps) wanted = gst_static_caps_get(&all);
    for (guint i = 0; i < gst_value_list_get_size(format_list(wanted)); i++)
        if (!takes(caps, gst_value_list_get_value(format_list(wanted), i)))
            return FALSE;
    return TRUE;
}

/* A converter lists what passes through it untouched, and then everything. */
static GstCaps *without_converting(const GstCaps *allowed)
{
    GstCaps *direct = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(allowed); i++) {
        g_autoptr(GstCaps) entry = gst_caps_copy_nth(allowed, i);
        if (i > 0 && takes_every_8_bit_format(entry))
            break;
        gst_caps_append(direct, g_steal_pointer(&entry));
    }
    return direct;
}

/* Lowest for the picture's own layout. Lost information outweighs any amount of waste. */
static int cost_of(const GstVideoFormatInfo *format, const GstJfifShape *picture)
{
    enum {
        LOST_COLOUR = 100000,
        LOST_HALVING = 1000,
        LOST_BIT = 300,
        OTHER_MODEL = 200,
        WASTED_HALVING = 20,
        WASTED_BIT = 10
    };
    gboolean is_grey = picture->model == JFIF_MODEL_GREY,
             is_ycbcr = picture->model == JFIF_MODEL_YCBCR;
    int bits = (int)format->depth[0] - picture->precision;
    int cost = bits < 0 ? -bits * LOST_BIT : bits * WASTED_BIT;
    if (GST_VIDEO_FORMAT_INFO_IS_GRAY(format))
        return cost + (is_grey ? 0 : LOST_COLOUR);
    if (is_grey)
        return cost + OTHER_MODEL;

    int across = picture->subsample_x, down = picture->subsample_y;
    gboolean has_layout = is_ycbcr && ((across == 2 && (down == 1 || down == 2)) ||
                                       (across == 4 && down == 1 && picture->precision <= 8));
    const int halvings[2] = {(int)format->w_sub[1] - (has_layout ? across / 2 : 0),
                             (int)format->h_sub[1] - (has_layout ? down / 2 : 0)};
    for (int axis = 0; axis < 2; axis++)
        cost +=
            halvings[axis] > 0 ? halvings[axis] * LOST_HALVING : -halvings[axis] * WASTED_HALVING;
    return cost + (is_ycbcr == !GST_VIDEO_FORMAT_INFO_IS_YUV(format) ? OTHER_MODEL : 0);
}

static GstVideoFormat choose_format(const GstCaps *ours, const GstCaps *direct,
                                    const GstJfifShape *picture)
{
    /* What jpegdec gives, and what video encoders need to write files that play everywhere. */
    gboolean prefers_i420 = picture->model == JFIF_MODEL_YCBCR && picture->precision == 8 &&
                            !picture->lossless && !takes_every_8_bit_format(direct);
    GstVideoFormat best = GST_VIDEO_FORMAT_UNKNOWN;
    int least = G_MAXINT;
    for (guint i = 0; i < gst_value_list_get_size(format_list(ours)); i++) {
        const GValue *name = gst_value_list_get_value(format_list(ours), i);
        GstVideoFormat format = gst_video_format_from_string(g_value_get_string(name));
        int cost = prefers_i420 && format == GST_VIDEO_FORMAT_I420
                       ? -1
                       : cost_of(gst_video_format_get_info(format), picture);
        if (cost < least && takes(direct, name)) {
            best = format;
            least = cost;
        }
    }
    return best;
}

/* Narrows the caps to that value if they allow it, and otherwise to their own first choice. */
static const char *settle_field(GstCaps **caps, const char *field, const char *preferred)
{
    g_autoptr(GstCaps) wish =
        gst_caps_new_simple("video/x-raw", field, G_TYPE_STRING, preferred, NULL);
    if (!gst_caps_can_intersect(*caps, wish)) {
        g_autoptr(GstStructure) first = gst_structure_copy(gst_caps_get_structure(*caps, 0));
        gst_structure_fixate_field(first, field);
        gst_caps_set_value(wish, field, gst_structure_get_value(first, field));
    }
    gst_caps_take(caps, gst_caps_intersect_full(*caps, wish, GST_CAPS_INTERSECT_FIRST));
    return gst_structure_get_string(gst_caps_get_structure(*caps, 0), field);
}

gboolean gst_jfif_choose_output(GstJfifOutput *output, GstPad *pad, const GstJfifShape *picture)
{
    g_autoptr(GstCaps) ours = gst_caps_make_writable(gst_pad_get_pad_template_caps(pad));
    gst_caps_set_simple(ours, "width", G_TYPE_INT, picture->width, "height", G_TYPE_INT,
                        picture->height, NULL);
    g_autoptr(GstCaps) peer = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstCaps) allowed = gst_caps_intersect_full(peer, ours, GST_CAPS_INTERSECT_FIRST);
    g_autoptr(GstCaps) direct = without_converting(allowed);
    output->format = choose_format(ours, direct, picture);
    if (output->format == GST_VIDEO_FORMAT_UNKNOWN)
        return FALSE;

    GstVideoInfo usual;
    gst_video_info_set_format(&usual, output->format, 1, 1);
    gboolean is_yuv = GST_VIDEO_INFO_IS_YUV(&usual);
    output->colorimetry = is_yuv ? picture->colorimetry : usual.colorimetry;
    g_autoptr(GstCaps) chosen = gst_caps_ref(direct);
    settle_field(&chosen, "format", gst_video_format_to_string(output->format));
    g_autofree char *preferred = gst_video_colorimetry_to_string(&output->colorimetry);
    const char *settled = preferred ? settle_field(&chosen, "colorimetry", preferred) : NULL;
    if (settled)
        gst_video_colorimetry_from_string(&output->colorimetry, settled);
    settled = is_yuv ? settle_field(&chosen, "chroma-site", "jpeg") : NULL;
    output->chroma_site =
        settled ? gst_video_chroma_site_from_string(settled) : GST_VIDEO_CHROMA_SITE_UNKNOWN;
    return TRUE;
}
