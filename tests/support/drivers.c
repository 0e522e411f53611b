/* SPDX-License-Identifier: MIT */
#include "support/drivers.h"

#include "decode/parse/picture_parser.h"
#include "support/check.h"

void parse_picture(Picture *picture, File file)
{
    Tables tables;
    AppSegments segments;
    JfifMessage message;
    JfifBytes rest = bytes_of(file);
    jfif_tables_init(&tables);
    ParseContext context = {&(JfifDecoderSettings){0}, &jfif_kernels_c, &tables, &segments,
                            &message};
    CHECK(jfif_parse_picture(picture, &rest, &context, &(NestedSoi){0}) == JFIF_OK);
}

void free_lanes(Lanes *lanes)
{
    jfif_lane_driver_free(&lanes->driver);
    jfif_token_window_free(&lanes->reader.window);
}

Fault decode_with_lanes(Lanes *lanes, const Picture *picture, const JfifImage *output)
{
    DamageMap damage = {0};
    Kernels kernels = jfif_kernels(jfif_cpu_detect());
    Raster raster = jfif_raster_of_image(output);
    Decoding decoding = {.picture = picture,
                         .sink = {SINK_PIXELS, plain_view(&raster), .scale = 1},
                         .kernels = &kernels,
                         .threads.count = 1,
                         .damage = &damage};
    jfif_clear_damage(&decoding);
    CHECK(jfif_decode_with_lanes(&lanes->driver, &lanes->reader, &decoding));
    jfif_scratch_free(&damage.is_lost);
    return damage.fault;
}

void rest_lanes(Lanes *lanes, bool rest)
{
    lanes->reader.window.windows_to_rest = rest ? INT32_MAX : 0;
}
