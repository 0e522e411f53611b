#include "decoder/picture_source.h"

#include "common/raw_formats.h"
#include "decoder/padding.h"
#include "metadata/thumbnail.h"

gboolean gst_jfif_picture_source_init(GstJfifPictureSource *source, JfifCpu cpu)
{
    *source = (GstJfifPictureSource){.cpu = cpu, .decoder = jfif_decoder_new(cpu)};
    return source->decoder != NULL;
}

void gst_jfif_picture_source_clear(GstJfifPictureSource *source)
{
    jfif_decoder_free(source->decoder);
    jfif_decoder_free(source->thumbnail_decoder);
    gst_jfif_tag_reader_clear(&source->metadata);
    gst_jfif_last_frame_clear(&source->last);
    *source = (GstJfifPictureSource){0};
}

void gst_jfif_picture_source_flush(GstJfifPictureSource *source)
{
    if (source->decoder)
        jfif_decoder_flush(source->decoder);
    gst_jfif_last_frame_clear(&source->last);
}

/* A thumbnail that cannot be read counts as none. */
static void show_thumbnail(GstJfifPictureSource *source, JfifDecoderSettings settings)
{
    JfifThumbnail thumbnail = source->thumbnail = gst_jfif_find_thumbnail(&source->picture);
    if (thumbnail.kind == JFIF_THUMBNAIL_JFXX_JPEG) {
        JfifInfo info;
        JfifMessage ignored;
        settings.container_height = 0;
        settings.input_model = JFIF_INPUT_MODEL_AUTO;
        settings.conceal_from_previous = false;
        if (!source->thumbnail_decoder)
            source->thumbnail_decoder = jfif_decoder_new(source->cpu);
        if (source->thumbnail_decoder &&
            jfif_decoder_read(source->thumbnail_decoder, &settings, thumbnail.bytes, &info,
                              &ignored) == JFIF_OK) {
            source->shown = info;
            source->shown_decoder = source->thumbnail_decoder;
        }
    } else if (thumbnail.kind != JFIF_THUMBNAIL_NONE) {
        source->shown = (JfifInfo){.width = (thumbnail.width - 1) / source->scale + 1,
                                   .height = (thumbnail.height - 1) / source->scale + 1,
                                   .model = JFIF_MODEL_RGB,
                                   .precision = 8};
        source->shown_decoder = NULL;
    }
}

JfifStatus gst_jfif_picture_source_read(GstJfifPictureSource *source,
                                        const GstJfifDecSettings *settings, JfifBytes data,
                                        JfifMessage *message)
{
    JfifStatus status =
        jfif_decoder_read(source->decoder, &settings->codec, data, &source->picture, message);
    source->keeps_last = settings->repeat_skipped;
    if (!source->keeps_last)
        gst_jfif_last_frame_clear(&source->last);
    source->repeats = source->last.buffer && status != JFIF_OK && status != JFIF_TABLES_ONLY &&
                      status != JFIF_STOPPED;
    if (status != JFIF_OK)
        return status;
    gst_jfif_tag_reader_update(&source->metadata, &source->picture);
    source->shown = source->picture;
    source->shown_decoder = source->decoder;
    source->scale = settings->codec.scale;
    if (settings->thumbnail)
        show_thumbnail(source, settings->codec);
    return JFIF_OK;
}

static JfifStatus decode(GstJfifPictureSource *source, GstVideoFrame *frame, JfifMessage *message)
{
    JfifImage output = gst_jfif_image(&frame->info, frame);
    output.width = source->shown.width;
    output.height = source->shown.height;
    /* Lossless samples were stored wherever they were sited, and every bit must come back. */
    if (source->shown.lossless)
        output.colour.cosited_x = output.colour.cosited_y = false;

    if (source->shown_decoder)
        return jfif_decoder_decode(source->shown_decoder, &output, message);

    const JfifThumbnail *thumbnail = &source->thumbnail;
    g_autofree guint8 *rgb = g_malloc(3 * (gsize)thumbnail->width * (gsize)thumbnail->height);
    jfif_thumbnail_to_rgb(thumbnail, rgb);
    JfifImage input = jfif_rgb_image(rgb, thumbnail->width, thumbnail->height);
    return jfif_decoder_convert(source->decoder, &input, source->scale, (JfifView){0}, &output,
                                message);
}

JfifStatus gst_jfif_picture_source_decode(GstJfifPictureSource *source, GstVideoFrame *frame,
                                          JfifMessage *message)
{
    gst_jfif_clear_padding(frame);
    if (source->repeats)
        return gst_jfif_last_frame_copy(&source->last, frame) ? JFIF_DAMAGED : JFIF_NO_DATA;
    JfifStatus status = decode(source, frame, message);
    if (source->keeps_last && (status == JFIF_OK || status == JFIF_DAMAGED))
        gst_jfif_last_frame_keep(&source->last, frame);
    return status;
}
