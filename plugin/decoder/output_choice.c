#include "decoder/output_choice.h"

#include "common/caps_fields.h"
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

static GstVideoFormat cheapest_format(const GstCaps *ours, const GstCaps *direct,
                                      const GstJfifShape *picture)
{
    GstVideoFormat best = GST_VIDEO_FORMAT_UNKNOWN;
    int least = G_MAXINT;
    for (guint i = 0; i < gst_value_list_get_size(format_list(ours)); i++) {
        const GValue *name = gst_value_list_get_value(format_list(ours), i);
        GstVideoFormat format = gst_video_format_from_string(g_value_get_string(name));
        int cost = cost_of(gst_video_format_get_info(format), picture);
        if (cost < least && takes(direct, name)) {
            best = format;
            least = cost;
        }
    }
    return best;
}

static gboolean take_format(GstJfifOutput *output, GstCaps **allowed, GstVideoFormat format,
                            const char *reason)
{
    output->format = format;
    output->reason = reason;
    return gst_jfif_narrow_caps(allowed, "format", G_TYPE_STRING,
                                gst_video_format_to_string(format), NULL);
}

/* I420 is what jpegdec gives, and what video encoders need to write files that play everywhere. A
 * scaler lists the formats that pass through it only for the size that it makes, so they are looked
 * for in all that is `taken`. */
static const char *need_for_i420(const GstCaps *direct, const GstCaps *taken,
                                 const GstJfifDownstream *downstream)
{
    g_autoptr(GstCaps) at_any_size = without_converting(taken);
    if (!takes_every_8_bit_format(direct) ||
        (!takes_every_8_bit_format(at_any_size) &&
         gst_jfif_narrow_caps(&at_any_size, "format", G_TYPE_STRING, "I420", NULL)))
        return "downstream is choosy, and takes it";
    if (downstream->has_mixer)
        return "a mixer passes its input's format on";
    if (downstream->has_video_receiver)
        return "a video encoder or a video sink is downstream";
    /* The application sees these caps, and may expect jpegdec's. */
    return downstream->is_unlinked ? "nothing is linked yet" : NULL;
}

static void choose_format(GstJfifOutput *output, GstCaps **allowed, const GstCaps *ours,
                          const GstCaps *taken, const GstJfifOutputFacts *facts)
{
    const GstJfifShape *picture = facts->picture;
    if (facts->current &&
        take_format(output, allowed, facts->current->format, "downstream still takes it"))
        return;
    gst_caps_take(allowed, without_converting(*allowed));
    gboolean is_usual =
        picture->model == JFIF_MODEL_YCBCR && picture->precision == 8 && !picture->lossless;
    const char *need = need_for_i420(*allowed, taken, &facts->downstream);
    if (is_usual && need && take_format(output, allowed, GST_VIDEO_FORMAT_I420, need))
        return;
    GstVideoFormat format = cheapest_format(ours, *allowed, picture);
    take_format(output, allowed, format,
                format == cheapest_format(ours, ours, picture)
                    ? "it is the picture's own layout"
                    : "it loses least of those that downstream takes");
}

static void choose_colour(GstJfifOutput *output, GstCaps **allowed, const GstJfifOutputFacts *facts)
{
    GstVideoInfo usual;
    gst_video_info_set_format(&usual, output->format, 1, 1);
    gboolean is_yuv = GST_VIDEO_INFO_IS_YUV(&usual);
    gboolean limits_range =
        is_yuv && !facts->picture->lossless && gst_jfif_wants_limited_range(&facts->downstream);
    GstVideoColorimetry colorimetry = GST_VIDEO_INFO_IS_RGB(&usual) ? usual.colorimetry
                                      : is_yuv                      ? facts->picture->colorimetry
                                                                    : GST_JFIF_COLORIMETRY;
    if (limits_range)
        colorimetry.range = GST_VIDEO_COLOR_RANGE_16_235;
    const char *site = is_yuv ? "jpeg" : NULL;
    /* True levels in a window that comes late are worth new caps. But a muxer would refuse them,
     * and an encoder may not notice them. */
    if (facts->current && facts->current->format == output->format &&
        (!limits_range || facts->downstream.has_muxer || facts->downstream.has_video_encoder)) {
        gst_video_colorimetry_from_string(&colorimetry, facts->current->colorimetry);
        site = facts->current->chroma_site;
    }
    output->colorimetry = gst_jfif_settle_colorimetry(allowed, colorimetry);
    output->chroma_site = site ? gst_jfif_settle_field(allowed, "chroma-site", site) : NULL;
}

/* Returns the formats to choose from. One that is in use stays on offer. */
static GstCaps *hold_back_reserve(GstCaps **allowed, GstCaps *ours, const GstJfifOutput *current)
{
    static GstStaticCaps formats = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_USUAL_FORMATS));
    g_autoptr(GstCaps) usual = gst_static_caps_get(&formats), in_use = gst_caps_copy(usual);
    if (!gst_caps_can_intersect(*allowed, usual))
        return gst_caps_ref(ours);
    if (current)
        gst_caps_set_simple(in_use, "format", G_TYPE_STRING,
                            gst_video_format_to_string(current->format), NULL);
    in_use = gst_caps_merge(gst_caps_ref(usual), in_use);
    gst_caps_take(allowed, gst_caps_intersect_full(*allowed, in_use, GST_CAPS_INTERSECT_FIRST));
    return g_steal_pointer(&usual);
}

/* Where downstream insists on another ratio, the pixels are labelled with it, as jpegdec's are. */
static void choose_aspect_ratio(GstJfifOutput *output, GstCaps **allowed,
                                const GstVideoInfo *wanted)
{
    static const char field[] = "pixel-aspect-ratio";
    output->par_n = wanted->par_n;
    output->par_d = wanted->par_d;
    if (gst_jfif_narrow_caps(allowed, field, GST_TYPE_FRACTION, output->par_n, output->par_d, NULL))
        return;
    g_autoptr(GstStructure) first = gst_structure_copy(gst_caps_get_structure(*allowed, 0));
    gst_structure_fixate_field_nearest_fraction(first, field, 1, 1);
    gst_structure_get_fraction(first, field, &output->par_n, &output->par_d);
    gst_jfif_narrow_caps(allowed, field, GST_TYPE_FRACTION, output->par_n, output->par_d, NULL);
}

gboolean gst_jfif_choose_output(GstJfifOutput *output, GstCaps *ours, GstCaps *taken,
                                const GstJfifOutputFacts *facts)
{
    const GstVideoInfo *inherited = facts->inherited;
    g_autoptr(GstCaps) allowed = gst_caps_ref(taken);
    /* What downstream wants next is not all that it takes: frames of the old size may be on their
     * way while a camera changes mode. So a misfit is no failure until the caps are refused. */
    if (!gst_jfif_narrow_caps(&allowed, "width", G_TYPE_INT, facts->extent.width, "height",
                              G_TYPE_INT, facts->extent.height, NULL) &&
        facts->current) {
        *output = *facts->current;
        output->reason = "downstream offers nothing else at this size";
        return TRUE;
    }
    if (gst_caps_is_empty(allowed))
        return FALSE;
    g_autoptr(GstCaps) formats = hold_back_reserve(&allowed, ours, facts->current);
    gst_jfif_narrow_caps(&allowed, "framerate", GST_TYPE_FRACTION,
                         inherited->flags & GST_VIDEO_FLAG_VARIABLE_FPS ? 0 : inherited->fps_n,
                         inherited->fps_d, NULL);
    gst_jfif_narrow_caps(&allowed, "interlace-mode", G_TYPE_STRING,
                         gst_video_interlace_mode_to_string(inherited->interlace_mode), NULL);
    choose_aspect_ratio(output, &allowed, inherited);
    choose_format(output, &allowed, formats, taken, facts);
    choose_colour(output, &allowed, facts);
    return TRUE;
}
