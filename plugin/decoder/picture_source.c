#include "decoder/picture_source.h"

#include "common/raw_formats.h"
#include "decoder/output_buffer.h"
#include "metadata/icc_tag.h"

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
    gst_jfif_profile_clear(&source->profile);
    gst_jfif_gain_map_clear(&source->gain_map);
    gst_jfif_last_frame_clear(&source->last);
    *source = (GstJfifPictureSource){0};
}

void gst_jfif_picture_source_flush(GstJfifPictureSource *source)
{
    if (source->decoder)
        jfif_decoder_flush(source->decoder);
    if (source->gain_map.decoder)
        jfif_decoder_flush(source->gain_map.decoder);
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
        source->shown = (JfifInfo){.full_width = thumbnail.width,
                                   .full_height = thumbnail.height,
                                   .model = JFIF_MODEL_RGB,
                                   .precision = 8};
        source->shown_decoder = NULL;
    }
}

static JfifStatus find_presentations(GstJfifPictureSource *source,
                                     const GstJfifDecSettings *settings, JfifMessage *message)
{
    const GstJfifOrientation *own = source->metadata.orientation,
                             *container = gst_jfif_container_orientation(
                                 settings->upstream_orientation, own);
    const GstJfifInputSettings *input = &settings->input;
    const GstJfifTurning turnings[] = {
        gst_jfif_choose_turn(input->direction, own, container, input->is_still),
        gst_jfif_choose_turn(input->direction, own, container, FALSE)};
    JfifStatus status = JFIF_OK;
    source->presentation_count = 0;
    for (int i = 0;
         i < (turnings[0].turn.swaps != turnings[1].turn.swaps ? 2 : 1) && status == JFIF_OK; i++) {
        GstJfifPresentation presentation = {.orientation = turnings[i].left};
        status = gst_jfif_geometry_init(&presentation.geometry, &source->picture, &source->shown,
                                        turnings[i].turn, input->crop, message);
        if (status == JFIF_OK)
            source->presentations[source->presentation_count++] = presentation;
    }
    return source->presentation_count ? JFIF_OK : status;
}

JfifStatus gst_jfif_picture_source_read(GstJfifPictureSource *source,
                                        const GstJfifDecSettings *settings, JfifBytes data,
                                        JfifMessage *message)
{
    JfifStatus status =
        jfif_decoder_read(source->decoder, &settings->input.codec, data, &source->picture, message);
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
    source->colours = gst_jfif_colours(&settings->colorimetry);
    if (settings->thumbnail)
        show_thumbnail(source, settings->input.codec);
    gst_jfif_gain_map_forget(&source->gain_map);
    if (settings->may_give_hdr && source->shown_decoder == source->decoder &&
        !gst_jfif_is_hdr(source->colours))
        gst_jfif_gain_map_read(&source->gain_map, source->cpu, settings->input.codec,
                               source->decoder, &source->picture, data);
    source->headroom = settings->hdr_headroom;
    source->apply_profile = settings->apply_profile;
    source->sends_profile = settings->send_tags != GST_JFIF_SEND_TAGS_NONE;
    return find_presentations(source, settings, message);
}

/* HLG ends at 1000 cd/m2. */
static double headroom_for(const GstJfifPictureSource *source, GstVideoTransferFunction transfer)
{
    return MIN(source->headroom, transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ? 2.3 : G_MAXDOUBLE);
}

double gst_jfif_picture_source_peak(const GstJfifPictureSource *source,
                                    GstVideoTransferFunction transfer)
{
    if (gst_jfif_is_hdr(source->colours))
        return 0;
    return source->gain_map.is_usable
               ? jfif_peak_with_gains(&source->gain_map.gains, headroom_for(source, transfer))
               : JFIF_SDR_WHITE;
}

/* Editors leave an RGB profile on a picture that they make grey. Like browsers, we ignore it. */
static GstJfifColourJob choose_colours(const GstJfifPictureSource *source,
                                       const GstJfifDownstream *downstream,
                                       const GstVideoInfo *output)
{
    const JfifInfo *picture = &source->shown;
    JfifBytes icc =
        source->metadata.is_adobe_rgb ? gst_jfif_adobe_rgb_profile() : source->picture.metadata.icc;
    GstJfifColourJob job = {.model = JFIF_MODEL_RGB,
                            .from = source->colours,
                            .to = gst_jfif_colours(&output->colorimetry)};
    gboolean is_grey = picture->model == JFIF_MODEL_GREY;
    gboolean has_inks = picture->model == JFIF_MODEL_CMYK || picture->model == JFIF_MODEL_YCCK;
    gboolean is_kept = downstream->keeps_profile && source->sends_profile &&
                       is_grey == (GST_VIDEO_INFO_IS_GRAY(output) != 0) &&
                       gst_jfif_same_colours(job.from, job.to);
    gboolean applies = source->apply_profile != GST_JFIF_APPLY_PROFILE_AUTO
                           ? source->apply_profile
                           : has_inks || (!is_kept && !picture->lossless &&
                                          !gst_jfif_icc_profile_fits(icc, !is_grey));
    if (applies) {
        job.icc = icc;
        job.model = has_inks ? JFIF_MODEL_CMYK : is_grey ? JFIF_MODEL_GREY : JFIF_MODEL_RGB;
    }
    /* A lossless picture must come back bit for bit, so it is not converted to sRGB. Its YUV is
     * labelled with input-colorimetry instead. */
    if (picture->lossless && !job.to.transfer && !job.to.primaries)
        job.from = job.to;
    return job;
}

static JfifStatus decode_to(GstJfifPictureSource *source, const JfifImage *output,
                            JfifMessage *message)
{
    JfifView view = gst_jfif_view_at(&source->presented->geometry, source->scale);
    if (source->shown_decoder) {
        jfif_decoder_set_view(source->shown_decoder, source->scale, view);
        return jfif_decoder_decode(source->shown_decoder, output, message);
    }
    const JfifThumbnail *thumbnail = &source->thumbnail;
    g_autofree guint8 *rgb = g_malloc(3 * (gsize)thumbnail->width * (gsize)thumbnail->height);
    jfif_thumbnail_to_rgb(thumbnail, rgb);
    JfifImage input = jfif_rgb_image(rgb, thumbnail->width, thumbnail->height);
    return jfif_decoder_convert(source->decoder, &input, source->scale, view, output, message);
}

static JfifStatus decode(GstJfifPictureSource *source, const GstJfifDownstream *downstream,
                         GstVideoFrame *frame, JfifMessage *message)
{
    JfifImage output = gst_jfif_image(&frame->info, frame);
    GstJfifExtent extent = gst_jfif_extent_at(&source->presented->geometry, source->scale);
    output.width = extent.width;
    output.height = extent.height;
    GstJfifColourJob job = choose_colours(source, downstream, &frame->info);
    GstJfifGainMap *map = &source->gain_map;
    if (gst_jfif_is_hdr(job.to) && map->is_usable) {
        gst_jfif_gain_map_decode(map, source->picture.full_width / source->scale);
        job.has_gains = map->is_usable;
        job.gains = map->gains;
        job.headroom = headroom_for(source, job.to.transfer);
        output.gain_map = &map->image;
    }
    JfifStatus status = gst_jfif_profile_update(&source->profile, &job,
                                                (guint64)output.width * (guint)output.height,
                                                source->decoder, message);
    if (status != JFIF_OK)
        return status;
    output.transform = source->profile.transform;
    /* Lossless chroma was stored with its own siting, and must come back bit for bit. */
    if (source->shown.lossless && !output.transform)
        output.colour.cosited_x = output.colour.cosited_y = false;
    return decode_to(source, &output, message);
}

JfifStatus gst_jfif_picture_source_decode(GstJfifPictureSource *source,
                                          const GstJfifDelivery *delivery, GstVideoFrame *frame,
                                          JfifMessage *message)
{
    source->scale = delivery->scale;
    source->presented = &source->presentations[delivery->is_as_stored];
    gst_jfif_clear_padding(frame);
    if (source->repeats)
        return gst_jfif_last_frame_copy(&source->last, frame) ? JFIF_DAMAGED : JFIF_NO_DATA;
    JfifStatus status = decode(source, &delivery->downstream, frame, message);
    if (source->keeps_last && (status == JFIF_OK || status == JFIF_DAMAGED))
        gst_jfif_last_frame_keep(&source->last, frame);
    return status;
}
