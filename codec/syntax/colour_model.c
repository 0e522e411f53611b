/* SPDX-License-Identifier: MIT */
#include "syntax/colour_model.h"

static bool is_named_rgb(const Frame *frame)
{
    const Component *components = frame->components;
    return components[0].id == 'R' && components[1].id == 'G' && components[2].id == 'B';
}

/* Lossless colour is RGB unless something says otherwise, and a JFIF segment does not: LEADTOOLS
 * and DICOM writers put 1.00 or 1.01 on RGB. But 1.02 is all that marks the YCbCr files of our own
 * first release. FFmpeg marks nothing, and writes even 4:4:4 with sampling factors of 1x2. */
static bool is_lossless_ycbcr(const AppSegments *segments, const Frame *frame)
{
    if (segments->has_adobe)
        return segments->adobe_transform != ADOBE_UNTRANSFORMED;
    return !is_named_rgb(frame) && (segments->jfif_version == 0x0102 || segments->limited_range ||
                                    !has_plain_sampling(frame));
}

JfifModel jfif_colour_model(const AppSegments *segments, const Frame *frame)
{
    bool transformed = segments->adobe_transform != ADOBE_UNTRANSFORMED;
    if (frame->component_count == 1)
        return JFIF_MODEL_GREY;
    if (frame->component_count == 4)
        return transformed ? JFIF_MODEL_YCCK : JFIF_MODEL_CMYK;
    bool is_ycbcr =
        frame->process == PROCESS_LOSSLESS
            ? is_lossless_ycbcr(segments, frame)
            : segments->has_jfif || transformed || !(segments->has_adobe || is_named_rgb(frame));
    return is_ycbcr ? JFIF_MODEL_YCBCR : JFIF_MODEL_RGB;
}

/* FFmpeg's comment is optional, and can be copied into other files. So this goes by the tables:
 * FFmpeg writes those for DCT pictures, including AC tables that a lossless picture never uses. */
bool jfif_has_reversible_transform(const AppSegments *segments, const Frame *frame,
                                   bool has_ac_tables)
{
    return frame->process == PROCESS_LOSSLESS && frame->precision == 9 &&
           frame->component_count >= 3 && has_plain_sampling(frame) && !segments->has_adobe &&
           (has_ac_tables || (segments->names_ffmpeg && !segments->has_jfif));
}
