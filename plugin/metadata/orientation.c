/* SPDX-License-Identifier: MIT */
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

/* A picture with no orientation of its own takes the container's. */
GstJfifChosenTurn gst_jfif_choose_turn(GstVideoOrientationMethod direction,
                                       const GstJfifOrientation *own,
                                       const GstJfifOrientation *container, gboolean as_shown)
{
    const GstJfifOrientation *upright = gst_jfif_upright();
    gboolean turns_itself = own && own != upright;
    const GstJfifOrientation *said = turns_itself || !container ? own : container;
    JfifTurn fixed = gst_jfif_orientation_for(direction)->turn;
    if (direction == GST_VIDEO_ORIENTATION_AUTO && said)
        return (GstJfifChosenTurn){said->turn, upright};
    if (as_shown && turns_itself && direction != GST_VIDEO_ORIENTATION_IDENTITY)
        return (GstJfifChosenTurn){jfif_compose_turns(own->turn, fixed), upright};
    return (GstJfifChosenTurn){fixed, said && gst_jfif_turns(direction) ? upright : said};
}
