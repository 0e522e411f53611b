#include "metadata/orientation.h"

static const GstJfifOrientation orientations[] = {
    {GST_VIDEO_ORIENTATION_IDENTITY, {0}, "rotate-0", 1},
    {GST_VIDEO_ORIENTATION_HORIZ, {.mirrors_x = true}, "flip-rotate-0", 2},
    {GST_VIDEO_ORIENTATION_180, {.mirrors_x = true, .mirrors_y = true}, "rotate-180", 3},
    {GST_VIDEO_ORIENTATION_VERT, {.mirrors_y = true}, "flip-rotate-180", 4},
    {GST_VIDEO_ORIENTATION_UL_LR, {.swaps = true}, "flip-rotate-270", 5},
    {GST_VIDEO_ORIENTATION_90R, {.swaps = true, .mirrors_x = true}, "rotate-90", 6},
    {GST_VIDEO_ORIENTATION_UR_LL, {true, true, true}, "flip-rotate-90", 7},
    {GST_VIDEO_ORIENTATION_90L, {.swaps = true, .mirrors_y = true}, "rotate-270", 8},
};

const GstJfifOrientation *gst_jfif_orientation_for(GstVideoOrientationMethod method)
{
    for (size_t i = 0; i < G_N_ELEMENTS(orientations); i++)
        if (orientations[i].method == method)
            return &orientations[i];
    return orientations;
}

const GstJfifOrientation *gst_jfif_orientation_in(const GstTagList *tags)
{
    const char *name = NULL;
    if (tags)
        gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &name);
    for (size_t i = 0; name && i < G_N_ELEMENTS(orientations); i++)
        if (g_str_equal(orientations[i].tag, name))
            return &orientations[i];
    return NULL;
}

gboolean gst_jfif_note_upstream_orientation(GstJfifUpstreamOrientation *upstream,
                                            const GstTagList *tags)
{
    const GstJfifOrientation *said = gst_jfif_orientation_in(tags);
    if (said && said != upstream->said)
        *upstream = (GstJfifUpstreamOrientation){said};
    return said != NULL;
}

const GstJfifOrientation *gst_jfif_container_orientation(GstJfifUpstreamOrientation *upstream,
                                                         const GstJfifOrientation *own)
{
    upstream->is_repeated |= own && own == upstream->said;
    return upstream->is_repeated ? NULL : upstream->said;
}

const GstJfifOrientation *gst_jfif_orientation_of_turn(JfifTurn turn)
{
    const GstJfifOrientation *found = orientations;
    while (memcmp(&found->turn, &turn, sizeof turn) != 0)
        found++;
    return found;
}

/* A second turn that swaps the axes also swaps the first one's mirrors. */
static JfifTurn combine(JfifTurn first, JfifTurn second)
{
    return (JfifTurn){first.swaps != second.swaps,
                      (second.swaps ? first.mirrors_y : first.mirrors_x) != second.mirrors_x,
                      (second.swaps ? first.mirrors_x : first.mirrors_y) != second.mirrors_y};
}

/* A picture with no orientation of its own takes the container's. */
GstJfifTurning gst_jfif_choose_turn(GstVideoOrientationMethod direction,
                                    const GstJfifOrientation *own,
                                    const GstJfifOrientation *container, gboolean as_shown)
{
    const GstJfifOrientation *upright = gst_jfif_upright();
    gboolean turns_itself = own && own != upright;
    const GstJfifOrientation *said = turns_itself || !container ? own : container;
    JfifTurn fixed = gst_jfif_orientation_for(direction)->turn;
    if (direction == GST_VIDEO_ORIENTATION_AUTO && said)
        return (GstJfifTurning){said->turn, upright};
    if (as_shown && turns_itself && direction != GST_VIDEO_ORIENTATION_IDENTITY)
        return (GstJfifTurning){combine(own->turn, fixed), upright};
    return (GstJfifTurning){fixed, said && gst_jfif_turns(direction) ? upright : said};
}

static gboolean reframe_axis(double *low, double *high, gboolean mirrors, int whole, int start,
                             int length)
{
    double from = ((mirrors ? 1 - *high : *low) * whole - start) / length,
           to = ((mirrors ? 1 - *low : *high) * whole - start) / length, centre = (from + to) / 2;
    *low = CLAMP(from, 0, 1);
    *high = CLAMP(to, 0, 1);
    return centre >= 0 && centre <= 1;
}

gboolean gst_jfif_reframe(const GstJfifFraming *framing, GstJfifArea *area)
{
    if (!framing->turn)
        return FALSE;
    JfifTurn turn = framing->turn->turn;
    if (turn.swaps)
        *area = (GstJfifArea){area->top, area->left, area->bottom, area->right};
    return reframe_axis(&area->left, &area->right, turn.mirrors_x, framing->width, framing->shown.x,
                        framing->shown.w) &&
           reframe_axis(&area->top, &area->bottom, turn.mirrors_y, framing->height,
                        framing->shown.y, framing->shown.h);
}
