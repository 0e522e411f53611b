/* What a decoder keeps, whether it is asked for pixels or for blocks. */
#pragma once

#include "decode/hierarchy_driver.h"
#include "decode/lane_driver.h"
#include "decode/mend_driver.h"
#include "decode/relay_driver.h"
#include "decode/strip_driver.h"

struct JfifDecoder {
    Kernels kernels;
    JfifDecoderSettings settings;
    JfifColour colour_override;
    int admitted_scale;
    JfifView view;
    Tables tables;
    AppSegments segments;
    ByteBuffer joined_metadata[2];

    VideoFrame frames[2];
    VideoFrame *current, *previous; /* The latter is the last undamaged one, if `has_previous`. */
    bool has_current, has_previous;
    int last_field_height;
    Budget budget;
    uint64_t unpaid_time; /* Of the current frame, until it is decoded. */
    bool keeps_current; /* It was undamaged, and becomes `previous` when the next frame is read. */
    DamageMap damage, ignored_damage;

    TokenReader token_reader;
    LaneDriver lanes;
    RelayDriver relay;
    StripDriver strips;
    HierarchyDriver hierarchy;
    MendDriver mending;
    Painter painter;
    Scratch grey_row;
};

/* With no output yet. */
Rendering jfif_rendering_of(JfifDecoder *decoder, const Picture *picture, bool only_lost);

/* The last undamaged picture for these lines, if there is one and reading it again is paid for. */
const Picture *jfif_picture_to_conceal_with(JfifDecoder *decoder, int parity);

/* Follows a driver. Afterwards the damage map has a fault if the picture has one. */
MendResult jfif_mend_field(JfifDecoder *decoder, const Rendering *rendering, int parity);

/* Does one of the frame's fields, or its one picture. False if that fails. */
typedef bool (*FieldDecoder)(JfifDecoder *decoder, const Picture *picture, int parity,
                             void *context);
/* Does each, even a missing one, whose picture is NULL. It must leave its faults in the map. */
JfifStatus jfif_decode_fields(JfifDecoder *decoder, FieldDecoder decode, void *context,
                              JfifMessage *message);
