/* SPDX-License-Identifier: MIT */
#include "decode/parse/picture_parser.h"

#include "decode/parse/scan_end.h"
#include "syntax/colour_model.h"

#include <inttypes.h>

/* Fixes the picture's height, or returns false if it cannot be found. `has_line_count` says that
 * there was a DNL segment. */
static bool settle_height(Picture *picture, bool has_line_count, const JfifThreads *threads)
{
    Frame *outline = &picture->outline;
    Frame *first = &picture_frame(picture, 0)->header;
    if (!picture->hierarchical && !has_line_count && jfif_is_stand_in_height(first))
        first->height = jfif_count_height(picture, threads);
    if (!picture->hierarchical || !outline->height)
        outline->height = picture_frame(picture, picture->frame_count - 1)->header.height;
    for (int i = 0; i < picture->frame_count; i++) {
        int height = picture_frame(picture, i)->header.height;
        if (height == 0 || height > outline->height)
            return false;
    }
    return true;
}

/* Sets the colour model, and how the coded components are packed into those of the outline. */
static void interpret_components(Picture *picture, const AppSegments *segments, JfifInputModel told,
                                 bool has_ac_tables)
{
    Frame *outline = &picture->outline, first = *outline;
    first.process = picture_frame(picture, 0)->header.process;
    if (outline->component_count == 2) {
        picture->packing = PACKING_ALTERNATING;
        picture->model = JFIF_MODEL_GREY;
        outline->component_count = 1;
        outline->width *= 2;
    } else if (!told && jfif_has_reversible_transform(segments, outline, has_ac_tables)) {
        picture->packing = PACKING_REVERSIBLE;
        picture->model = JFIF_MODEL_RGB;
        outline->component_count = 3;
        outline->precision = 8;
    } else if (told && outline->component_count == 3) {
        picture->model = told == JFIF_INPUT_MODEL_RGB ? JFIF_MODEL_RGB : JFIF_MODEL_YCBCR;
    } else {
        picture->model = jfif_colour_model(segments, &first);
    }
    picture->limited_range = segments->limited_range;
}

/* Above this many pixels, a picture with next to no data is refused rather than concealed. */
enum { MAX_PIXELS_WITHOUT_DATA = 1 << 24 };

typedef struct {
    Picture *picture;
    const ParseContext *context;
    JfifMessage *message;
    JfifBytes *rest;
    JfifBytes opening; /* From SOI on. */
    NestedSoi *nested_soi;
    Tables tables;
    bool has_tables, has_line_count;
    int restart_interval;
    int expansion; /* The payload of an EXP segment that awaits its frame. */
    unsigned scans_seen;
    unsigned started;                  /* Components of the frame that have had a first pass. */
    uint64_t finished[MAX_COMPONENTS]; /* Their coefficients that have had their last bit. */
    bool previewed;
} Parser;

JfifStatus jfif_check_pixels(int width, int height, uint64_t max_pixels, JfifMessage *message)
{
    if (!max_pixels || (uint64_t)width * (uint64_t)height <= max_pixels)
        return JFIF_OK;
    return jfif_fail(message, JFIF_TOO_MANY_PIXELS, "%dx%d is over max-pixels (%" PRIu64 ")", width,
                     height, max_pixels);
}

static JfifStatus check_size(const Parser *parser, const Frame *frame)
{
    return jfif_check_pixels(frame->width, frame->height, parser->context->settings->max_pixels,
                             parser->message);
}

static JfifStatus set_outline(Parser *parser, const Frame *frame)
{
    if (frame->component_count == 2 &&
        (frame->process != PROCESS_LOSSLESS || !has_plain_sampling(frame) ||
         2 * frame->width > MAX_DIMENSION))
        return jfif_fail(parser->message, JFIF_UNSUPPORTED,
                         "pictures with 2 components are supported only as in DNG: lossless, not "
                         "subsampled, and up to 32767 wide");
    parser->picture->outline = *frame;
    return jfif_is_stand_in_height(frame) ? JFIF_OK : check_size(parser, frame);
}

static JfifStatus parse_hierarchy(Parser *parser, JfifBytes payload)
{
    Frame outline;
    if (parser->picture->outline.width)
        return jfif_fail(parser->message, JFIF_BAD_HEADER, "a DHP segment is out of place");
    JfifStatus status = jfif_parse_frame(&outline, MARKER_DHP, payload, parser->message);
    parser->picture->hierarchical = true;
    return status == JFIF_OK ? set_outline(parser, &outline) : status;
}

static bool fits_hierarchy(const Picture *picture, const Frame *frame)
{
    const Frame *outline = &picture->outline;
    bool fits = frame->precision == outline->precision && frame->width <= outline->width &&
                (frame->height <= outline->height || !outline->height) &&
                (picture->frame_count > 0 || !frame->differential);
    /* Each component needs a plane to itself. */
    for (int c = 0; c < frame->component_count; c++) {
        fits &= outline_component(picture, frame, c) >= 0;
        for (int other = 0; other < c; other++)
            fits &= frame->components[other].id != frame->components[c].id;
    }
    return fits;
}

static JfifStatus parse_frame(Parser *parser, int code, JfifBytes payload)
{
    Picture *picture = parser->picture;
    CodedFrame frame = {.expand_across = parser->expansion >> 4,
                        .expand_down = parser->expansion & 15,
                        .first_scan = picture->scan_count};
    JfifStatus status = jfif_parse_frame(&frame.header, code, payload, parser->message);
    if (status != JFIF_OK)
        return status;
    bool follows_empty_frame =
        picture->frame_count && !picture_frame(picture, picture->frame_count - 1)->scan_count;
    if (picture->hierarchical ? follows_empty_frame || !fits_hierarchy(picture, &frame.header)
                              : picture->frame_count > 0 || frame.header.differential)
        return jfif_fail(parser->message, JFIF_BAD_HEADER,
                         "a frame header (SOF%d) does not fit the picture", code - MARKER_SOF0);
    if (!picture->hierarchical && (status = set_outline(parser, &frame.header)) != JFIF_OK)
        return status;
    if (!jfif_scratch_grow(&picture->frames, (size_t)picture->frame_count + 1, sizeof frame))
        return jfif_fail_no_memory(parser->message);
    *picture_frame(picture, picture->frame_count++) = frame;
    parser->expansion = 0;
    parser->started = 0;
    memset(parser->finished, 0, sizeof parser->finished);
    return JFIF_OK;
}

static JfifStatus take_tables(Parser *parser, CodedFrame *frame, CodedScan *scan)
{
    const Tables *tables = &parser->tables;
    for (int p = 0; p < scan->header.part_count; p++) {
        ScanPart *part = &scan->header.parts[p];
        const int slots[2] = {part->dc_table, part->ac_table};
        for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++) {
            if (!scan_uses_tables(&frame->header, &scan->header, kind))
                continue;
            if (slots[kind] >= TABLE_SLOTS)
                return jfif_fail(parser->message, JFIF_BAD_HEADER, "there is no entropy table %d",
                                 slots[kind]);
            scan->huffman[p][kind] = tables->huffman[kind][slots[kind]];
            scan->conditioning[p][kind] = tables->conditioning[kind][slots[kind]];
            parser->picture->borrows_tables |=
                !frame->header.arithmetic && !(tables->own_huffman[kind] >> slots[kind] & 1);
        }
        int slot = frame->header.components[part->component].quant_table;
        if (frame->header.process == PROCESS_LOSSLESS || parser->started >> part->component & 1)
            continue;
        if (!tables->has_quant[slot])
            return jfif_fail(parser->message, JFIF_BAD_HEADER, "quantisation table %d is missing",
                             slot);
        parser->picture->borrows_tables |= !(tables->own_quant >> slot & 1);
    }
    /* A component whose scan never comes still needs a quantisation table, for concealment. */
    for (int c = 0; frame->header.process != PROCESS_LOSSLESS && c < frame->header.component_count;
         c++)
        if (!(parser->started >> c & 1))
            frame->quant[c] = tables->quant[frame->header.components[c].quant_table];
    return JFIF_OK;
}

static JfifStatus note_progress(Parser *parser, const Frame *frame, const Scan *scan)
{
    bool is_progressive = frame->process == PROCESS_PROGRESSIVE;
    for (int p = 0; p < scan->part_count; p++) {
        int c = scan->parts[p].component;
        if (is_first_pass(frame, scan) && parser->started >> c & 1)
            return jfif_fail(parser->message, JFIF_BAD_HEADER, "a scan repeats a component");
        parser->started |= (unsigned)is_first_pass(frame, scan) << c;
        if (!is_progressive || scan->low_bit == 0)
            parser->finished[c] |= is_progressive ? bit_range(scan->first, scan->last) : UINT64_MAX;
    }
    return JFIF_OK;
}

static JfifStatus take_scan_data(Parser *parser, CodedFrame *frame, CodedScan *scan, bool is_sole)
{
    Picture *picture = parser->picture;
    Frame tallest = frame->header;
    tallest.height = tallest.height ? tallest.height : MAX_DIMENSION;
    int interval = scan->header.restart_interval;
    int64_t interval_count = interval ? scan_mcus(&tallest, &scan->header) / interval + 1 : 1;
    if (!jfif_scratch_grow(&picture->scans, (size_t)picture->scan_count + 1, sizeof *scan) ||
        !jfif_take_scan_data(&picture->data, &scan->extent, parser->rest, parser->context->kernels,
                             interval_count, is_sole, parser->context->settings->gaps))
        return jfif_fail_no_memory(parser->message);
    *frame_scan(picture, frame, frame->scan_count++) = *scan;
    picture->scan_count++;
    jfif_drop_zero_padding(picture, &parser->context->settings->threads);
    return JFIF_OK;
}

/* Avid puts both fields under one header, with RST1 and perhaps another SOS between them. */
static JfifStatus skip_to_split_field(Parser *parser, const Frame *frame, const Scan *scan)
{
    JfifBytes *rest = parser->rest, header;
    int64_t restarts =
        scan->restart_interval ? (scan_mcus(frame, scan) - 1) / scan->restart_interval : 0;
    int code;
    do
        code = jfif_take_marker(rest);
    while (is_restart(code) && restarts-- > 0);
    if (code == MARKER_RST0 + 1 && starts_with(*rest, "\xff\xda", 2) && jfif_take_marker(rest))
        jfif_take_payload(rest, &header);
    return code == MARKER_RST0 + 1 && jfif_find_marker(*rest) > 0
               ? JFIF_OK
               : jfif_fail(parser->message, JFIF_NO_DATA, "no field follows the scan");
}

static JfifStatus parse_scan(Parser *parser, JfifBytes payload)
{
    Picture *picture = parser->picture;
    const JfifDecoderSettings *settings = parser->context->settings;
    if (!picture->frame_count)
        return jfif_fail(parser->message, JFIF_BAD_HEADER, "a scan comes before any frame header");
    CodedFrame *frame = picture_frame(picture, picture->frame_count - 1);
    if (frame->header.process == PROCESS_PROGRESSIVE && settings->preview_scans)
        parser->previewed |= parser->scans_seen >= settings->preview_scans;
    if (parser->previewed)
        return JFIF_OK;
    if (++parser->scans_seen > settings->max_scans && settings->max_scans)
        return jfif_fail(parser->message, JFIF_TOO_MANY_SCANS,
                         "the picture has more scans than max-scans (%u)", settings->max_scans);

    CodedScan scan = {.header.restart_interval = parser->restart_interval};
    JfifStatus status = jfif_parse_scan(&scan.header, &frame->header, payload, parser->message);
    if (status == JFIF_OK)
        status = take_tables(parser, frame, &scan);
    if (status == JFIF_OK)
        status = note_progress(parser, &frame->header, &scan.header);
    if (status == JFIF_OK && parser->context->takes_split_field)
        status = skip_to_split_field(parser, &frame->header, &scan.header);
    int frame_code = picture->hierarchical ? MARKER_DHP : MARKER_SOF0 + frame_sof(&frame->header);
    if (status == JFIF_OK)
        status = take_scan_data(parser, frame, &scan,
                                is_sole_scan(frame_code, frame->header.component_count, payload));
    return status;
}

/* T.81 B.2.5 */
static JfifStatus parse_line_count(Parser *parser, JfifBytes payload)
{
    Picture *picture = parser->picture;
    int height = payload.size == 2 ? load_be16(payload.data) : 0;
    CodedFrame *frame =
        picture->frame_count ? picture_frame(picture, picture->frame_count - 1) : NULL;
    if (!height || !frame || frame->scan_count != 1)
        return JFIF_OK;
    if (picture->hierarchical && picture->outline.height && height > picture->outline.height)
        return jfif_fail(parser->message, JFIF_BAD_HEADER,
                         "a DNL segment does not fit the hierarchy");
    frame->header.height = height;
    parser->has_line_count = true;
    return check_size(parser, &frame->header);
}

static JfifStatus parse_segment(Parser *parser, int code, JfifBytes payload)
{
    parser->has_tables |= code == MARKER_DQT || code == MARKER_DHT || code == MARKER_DAC;
    switch (code) {
    case MARKER_DQT:
        return jfif_parse_dqt(&parser->tables, payload, parser->message);
    case MARKER_DHT:
        return jfif_parse_dht(&parser->tables, payload, parser->message);
    case MARKER_DAC:
        return jfif_parse_dac(&parser->tables, payload, parser->message);
    case MARKER_DRI:
        parser->restart_interval = payload.size >= 2 ? load_be16(payload.data) : 0;
        return JFIF_OK;
    case MARKER_EXP:
        parser->expansion = payload.size >= 1 ? payload.data[0] : 0;
        return JFIF_OK;
    case MARKER_DNL:
        return parse_line_count(parser, payload);
    case MARKER_DHP:
        return parse_hierarchy(parser, payload);
    case MARKER_SOS:
        return parse_scan(parser, payload);
    default:
        if (is_frame_start(code))
            return parse_frame(parser, code, payload);
        if (is_free_form(code))
            jfif_parse_app_segment(parser->context->segments, code, payload);
        return JFIF_OK;
    }
}

static void look_for_nested_soi(Parser *parser, int code, JfifBytes segment)
{
    size_t at = has_length(code) ? jfif_find_nested_picture(parser->opening, segment) : 0;
    if (at || code == MARKER_SOI)
        *parser->nested_soi = (NestedSoi){skip_bytes(segment, at), at > 0};
}

/* Sets `closed` if the picture ends with EOI. */
static JfifStatus parse_segments(Parser *parser, bool *closed)
{
    JfifBytes *rest = parser->rest, payload;
    JfifStatus status = JFIF_OK;
    while (status == JFIF_OK && !parser->previewed) {
        parser->picture->is_irregular |= !starts_with(*rest, "\xff", 1);
        int code = jfif_take_marker(rest);
        *closed = code == MARKER_EOI;
        JfifBytes segment = code ? (JfifBytes){rest->data - 2, rest->size + 2} : *rest;
        if (code == MARKER_SOI)
            *rest = segment;
        if (!parser->nested_soi->rest.size)
            look_for_nested_soi(parser, code, segment);
        if (code == MARKER_NONE || code == MARKER_EOI || code == MARKER_SOI)
            break;
        if (code == MARKER_JPEG_LS_FRAME && !parser->picture->frame_count)
            return jfif_fail(parser->message, JFIF_UNSUPPORTED, "JPEG-LS is not supported");
        parser->picture->is_irregular |= !has_length(code);
        if (!has_length(code))
            continue;
        if (!jfif_take_payload(rest, &payload))
            return jfif_fail(parser->message, JFIF_BAD_HEADER, "the data ends inside a header");
        int scans_before = parser->picture->scan_count;
        status = parse_segment(parser, code, payload);
        if (!scans_before && parser->picture->scan_count)
            *parser->context->tables = parser->tables;
    }
    return status;
}

/* A progression may leave out scans on purpose, and then it has an EOI. */
static bool lacks_scans(const Parser *parser, bool closed)
{
    const Picture *picture = parser->picture;
    const Frame *last = &picture_frame(picture, picture->frame_count - 1)->header;
    bool lacks = !closed && last->width < picture->outline.width;
    for (int c = 0; c < last->component_count; c++)
        lacks |= closed ? !(parser->started >> c & 1) : parser->finished[c] != UINT64_MAX;
    return lacks && !parser->previewed;
}

/* A Huffman code takes at least a bit for each block. An arithmetic one may not, so there only a
 * missing EOI shows that data is lost. */
static bool has_next_to_no_data(const Parser *parser, bool closed)
{
    const Picture *picture = parser->picture;
    const Frame *outline = &picture->outline;
    uint64_t blocks = 0, bytes = picture->data.size - SEGMENT_GAP * picture->data.segment_count;
    for (int c = 0; c < outline->component_count; c++)
        blocks += (uint64_t)div_ceil(component_width(outline, c), 8) *
                  (uint64_t)div_ceil(component_height(outline, c), 8);
    return (int64_t)outline->width * outline->height > MAX_PIXELS_WITHOUT_DATA &&
           8 * bytes < blocks && !parser->previewed &&
           !(closed && picture_frame(picture, 0)->header.arithmetic);
}

static JfifStatus finish_picture(Parser *parser, bool closed)
{
    Picture *picture = parser->picture;
    Frame *outline = &picture->outline;
    while (!picture_frame(picture, picture->frame_count - 1)->scan_count)
        picture->frame_count--;
    const JfifDecoderSettings *settings = parser->context->settings;
    int stated_height = outline->height;
    if (!settle_height(picture, parser->has_line_count, &settings->threads))
        return jfif_fail(
            parser->message, JFIF_BAD_HEADER,
            "the height is 0, and neither a DNL segment nor whole rows give a true one");
    picture->is_irregular |= !closed || outline->height != stated_height;
    if (closed)
        parser->context->segments->picture.size -= parser->rest->size;
    interpret_components(picture, parser->context->segments, settings->input_model,
                         parser->tables.own_huffman[TABLE_AC] != 0);
    JfifStatus status = check_size(parser, outline);
    if (status != JFIF_OK)
        return status;
    if (has_next_to_no_data(parser, closed))
        return jfif_fail(parser->message, JFIF_NO_DATA,
                         "a %dx%d picture is cut short with next to no data", outline->width,
                         outline->height);
    picture->lacks_scans = lacks_scans(parser, closed);
    return JFIF_OK;
}

JfifStatus jfif_parse_picture(Picture *picture, JfifBytes *rest, const ParseContext *context,
                              NestedSoi *nested_soi)
{
    int code;
    *nested_soi = (NestedSoi){0};
    do
        code = jfif_take_marker(rest);
    while (code != MARKER_SOI && code != MARKER_NONE);
    if (code == MARKER_NONE)
        return jfif_fail(context->message, JFIF_NOT_JPEG, "the data has no JPEG start marker");

    *picture =
        (Picture){.frames = picture->frames,
                  .scans = picture->scans,
                  .data = {.bytes = picture->data.bytes, .segments = picture->data.segments}};
    *context->segments = (AppSegments){.picture = {rest->data - 2, rest->size + 2}};
    Parser parser = {.picture = picture,
                     .context = context,
                     .message = context->message,
                     .rest = rest,
                     .opening = context->segments->picture,
                     .nested_soi = nested_soi,
                     .tables = *context->tables};
    jfif_reset_conditioning(&parser.tables);
    parser.tables.own_quant = parser.tables.own_huffman[TABLE_DC] =
        parser.tables.own_huffman[TABLE_AC] = 0;
    bool closed = false;
    JfifStatus status = parse_segments(&parser, &closed);

    /* A broken header after the first scan only ends the picture early. */
    if (picture->scan_count &&
        (status == JFIF_OK || status == JFIF_BAD_HEADER || status == JFIF_UNSUPPORTED)) {
        if (status == JFIF_OK)
            *context->tables = parser.tables;
        return finish_picture(&parser, closed);
    }
    if (status != JFIF_OK)
        return status;
    if (!closed || !parser.has_tables || picture->outline.width)
        return jfif_fail(context->message, JFIF_NO_DATA, "the picture ends before its first scan");
    *context->tables = parser.tables;
    return jfif_fail(context->message, JFIF_TABLES_ONLY, "the data holds tables but no picture");
}
