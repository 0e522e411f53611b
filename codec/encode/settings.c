#include "encode/settings.h"

#include "dsp/dct.h"
#include "syntax/frame.h"

static const Sampling samplings[] = {
    {JFIF_SUBSAMPLING_444, 1, 1}, {JFIF_SUBSAMPLING_422, 2, 1}, {JFIF_SUBSAMPLING_420, 2, 2},
    {JFIF_SUBSAMPLING_440, 1, 2}, {JFIF_SUBSAMPLING_411, 4, 1}, {JFIF_SUBSAMPLING_410, 4, 2},
};

Sampling jfif_sampling(JfifSubsampling name)
{
    for (size_t i = 0; i < COUNT_OF(samplings); i++)
        if (samplings[i].name == name)
            return samplings[i];
    return (Sampling){name, 1, 1};
}

JfifSubsampling jfif_input_subsampling(const JfifImage *image)
{
    if (image->model == JFIF_MODEL_GREY)
        return JFIF_SUBSAMPLING_GREY;
    for (size_t i = 0; image->model == JFIF_MODEL_YCBCR && i < COUNT_OF(samplings); i++)
        if (samplings[i].h == image->subsample_x && samplings[i].v == image->subsample_y)
            return samplings[i].name;
    return JFIF_SUBSAMPLING_444;
}

int jfif_precision_for(const JfifEncoderSettings *settings, const JfifImage *image)
{
    if (settings->precision)
        return settings->precision;
    return settings->mode == JFIF_MODE_LOSSLESS ? image->depth : 8;
}

const char *jfif_bars_standard_tables(const JfifEncoderSettings *settings)
{
    if (settings->arithmetic)
        return "arithmetic=true";
    if (settings->mode != JFIF_MODE_SEQUENTIAL)
        return settings->mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive" : "mode=lossless";
    if (settings->precision > 8)
        return "precision=12";
    return settings->hierarchy_levels > 1 ? "hierarchy-levels over 1" : NULL;
}

static int largest_quant_step(const JfifEncoderSettings *settings)
{
    int largest = 0;
    for (int i = 0; i < settings->quant_table_count * BLOCK_SIZE; i++)
        largest = max_int(largest, settings->quant_tables[i / BLOCK_SIZE][i % BLOCK_SIZE]);
    return largest;
}

JfifStatus jfif_check_settings(const JfifEncoderSettings *settings, const JfifImage *image,
                               JfifMessage *message)
{
    bool lossless = settings->mode == JFIF_MODE_LOSSLESS;
    int precision = jfif_precision_for(settings, image);
    const struct {
        bool clash;
        const char *one, *other;
    } rules[] = {
        {!lossless && precision != 8 && precision != 12, "a precision other than 8 or 12",
         settings->mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive" : "mode=sequential"},
        {lossless && precision < 2, "precision=1", "mode=lossless"},
        {lossless && settings->point_transform >= precision, "so large a point-transform",
         "so low a precision"},
        {lossless && settings->point_transform && settings->hierarchy_levels > 1, "point-transform",
         "hierarchy-levels over 1"},
        {lossless && settings->subsampling &&
             settings->subsampling != jfif_input_subsampling(image),
         "a subsampling other than the input's", "mode=lossless"},
        {lossless && settings->bits_per_second, "bitrate", "mode=lossless"},
        {lossless && settings->quant_table_count, "quant-tables", "mode=lossless"},
        {lossless && settings->thumbnail && image->model == JFIF_MODEL_RGB, "thumbnail",
         "mode=lossless with RGB, which is not JFIF,"},
        {settings->bits_per_second && settings->quant_table_count, "bitrate", "quant-tables"},
        {precision == 8 && largest_quant_step(settings) > 255, "quant-tables with values over 255",
         "a precision of 8"},
        {settings->huffman == JFIF_HUFFMAN_STANDARD && jfif_bars_standard_tables(settings),
         "huffman=standard", jfif_bars_standard_tables(settings)},
        {settings->huffman == JFIF_HUFFMAN_OPTIMAL && settings->arithmetic, "huffman=optimal",
         "arithmetic=true"},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].clash)
            return jfif_fail(message, JFIF_BAD_SETTINGS, "%s and %s cannot go together",
                             rules[i].one, rules[i].other);
    if (image->width < 1 || image->height < 1 || image->width > MAX_DIMENSION ||
        image->height > MAX_DIMENSION)
        return jfif_fail(message, JFIF_UNSUPPORTED, "%dx%d is outside JPEG's range of 1 to 65535",
                         image->width, image->height);
    return JFIF_OK;
}
