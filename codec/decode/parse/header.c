/* SPDX-License-Identifier: MIT */
/* Describes a frame from its first segments, for a parser. */
#include "decode/parse/video_frame.h"
#include "syntax/colour_model.h"

typedef struct {
    AppSegments segments;
    Frame outline, first; /* They differ only in a hierarchy. */
    bool has_restarts;
} Head;

/* Leaves `rest` at the first scan, or at the end. Tables or a false start may come before the
 * picture. */
static bool read_head(Head *head, JfifBytes *rest)
{
    bool has_soi = false;
    for (int code; (code = jfif_take_marker(rest)) != MARKER_NONE;) {
        JfifBytes payload;
        if (code == MARKER_SOI) {
            *head = (Head){.segments.picture = {rest->data - 2, rest->size + 2}};
            has_soi = true;
        }
        if (!has_soi || !has_length(code))
            continue;
        if (code == MARKER_SOS || !jfif_take_payload(rest, &payload))
            break;
        if (code == MARKER_DRI) {
            head->has_restarts = payload.size >= 2 && load_be16(payload.data);
        } else if (is_free_form(code)) {
            jfif_parse_app_segment(&head->segments, code, payload);
        } else if ((is_frame_start(code) || code == MARKER_DHP) && !head->first.width) {
            Frame *frame = code == MARKER_DHP ? &head->outline : &head->first;
            if (jfif_parse_frame(frame, code, payload, &(JfifMessage){{0}}) != JFIF_OK)
                return false;
        }
    }
    if (has_soi && !head->outline.width)
        head->outline = head->first;
    return has_soi && head->first.width;
}

/* It is a picture of its own, or in Avid's files follows a restart marker that nothing asked for.
 */
static bool has_second_field(const Head *head, JfifBytes rest)
{
    for (int code; (code = jfif_take_marker(&rest)) != MARKER_NONE;)
        if (code == MARKER_SOI || (code == MARKER_RST0 + 1 && !head->has_restarts))
            return true;
    return false;
}

bool jfif_read_header(JfifHeader *header, JfifBytes frame, const JfifDecoderSettings *settings,
                      const JfifHeader *last)
{
    Head head;
    if (!read_head(&head, &frame))
        return false;
    int height = head.outline.height;
    int last_field_height = last->info.fields ? last->coded_height : 0;
    FieldSigns signs = jfif_field_signs(&head.segments, settings, height, last_field_height);
    bool has_fields =
        signs.may_be_field && (signs.is_field_even_alone || has_second_field(&head, frame));
    *header = (JfifHeader){frame_sof(&head.first), height};
    JfifInfo *info = &header->info;
    jfif_describe_outline(info, &head.outline, &head.segments,
                          has_fields ? signs.frame_height : height);
    head.outline.process = head.first.process;
    info->model = head.outline.component_count == 2
                      ? JFIF_MODEL_GREY
                      : jfif_colour_model(&head.segments, &head.outline);
    info->lossless = head.first.process == PROCESS_LOSSLESS;
    if (has_fields)
        info->fields = settings->container_fields ? settings->container_fields : signs.placing;
    return true;
}

bool jfif_is_height_of_two(int container_height, int height)
{
    return heights_agree(container_height, 2 * height);
}
