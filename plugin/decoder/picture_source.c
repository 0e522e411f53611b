/* SPDX-License-Identifier: MIT */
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
    g_clear_pointer(&source->photo, gst_jfif_photo_unref);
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
    JfifThumbnail thumbnail = source->photo->thumbnail;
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

static JfifStatus find_views(GstJfifPictureSource *source, const GstJfifDecSettings *settings,
                             JfifMessage *message)
{
    const GstJfifOrientation *own = source->photo->orientation,
                             *container = gst_jfif_container_orientation(
                                 settings->upstream_orientation, own);
    const GstJfifInputSettings *input = &settings->input;
    const GstJfifChosenTurn turns[] = {
        gst_jfif_choose_turn(input->direction, own, container, input->is_still),
        gst_jfif_choose_turn(input->direction, own, container, FALSE)};
    JfifStatus status = JFIF_OK;
    source->view_count = 0;
    for (int i = 0; i < (turns[0].turn.swaps != turns[1].turn.swaps ? 2 : 1) && status == JFIF_OK;
         i++) {
        GstJfifView view;
        status = gst_jfif_view_init(&view, &source->picture, &source->shown, turns[i], input->crop,
                                    message);
        if (status == JFIF_OK)
            source->views[source->view_count++] = view;
    }
    return source->view_count ? JFIF_OK : status;
}

static gboolean is_hdr(const GstJfifPictureSource *source)
{
    return gst_jfif_is_hdr(source->colours) ||
           (source->apply_profile && gst_jfif_is_hdr(gst_jfif_colours(&source->photo->cicp)));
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
    gst_jfif_photo_read(&source->photo, &source->picture, FALSE);
    source->shown = source->picture;
    source->shown_decoder = source->decoder;
    source->colours = gst_jfif_colours(&settings->colorimetry);
    source->apply_profile = settings->apply_profile;
    if (settings->thumbnail)
        show_thumbnail(source, settings->input.codec);
    gst_jfif_gain_map_forget(&source->gain_map);
    if (settings->may_give_hdr && source->shown_decoder == source->decoder && !is_hdr(source))
        gst_jfif_gain_map_read(&source->gain_map, source->cpu, settings->input.codec,
                               source->decoder, &source->picture, data);
    source->headroom = settings->hdr_headroom;
    source->sends_profile = settings->send_tags != GST_JFIF_SEND_TAGS_NONE;
    return find_views(source, settings, message);
}

/* HLG ends at 1000 cd/m2. */
static double headroom_for(const GstJfifPictureSource *source, GstVideoTransferFunction transfer)
{
    return MIN(source->headroom, transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67 ? 2.3 : G_MAXDOUBLE);
}

double gst_jfif_picture_source_peak(const GstJfifPictureSource *source,
                                    GstVideoTransferFunction transfer)
{
    if (is_hdr(source))
        return 0;
    return source->gain_map.is_usable
               ? jfif_peak_with_gains(&source->gain_map.gains, headroom_for(source, transfer))
               : JFIF_SDR_WHITE;
}

/* Editors leave an RGB profile on a picture that they make grey. Like browsers, we ignore it, and
 * let a profile's cicp tag outrank its curves. */
static GstJfifColourJob choose_colours(const GstJfifPictureSource *source,
                                       const GstJfifDownstream *downstream,
                                       const GstVideoInfo *output)
{
    const JfifInfo *picture = &source->shown;
    JfifBytes icc = source->photo->icc;
    GstJfifColourJob job = {.model = JFIF_MODEL_RGB,
                            .from = source->colours,
                            .to = gst_jfif_colours(&output->colorimetry)};
    gboolean is_grey = picture->model == JFIF_MODEL_GREY;
    gboolean has_inks = picture->model == JFIF_MODEL_CMYK || picture->model == JFIF_MODEL_YCCK;
    gboolean has_cicp = source->photo->cicp.transfer != GST_VIDEO_TRANSFER_UNKNOWN;
    gboolean is_kept = downstream->keeps_profile && source->sends_profile &&
                       is_grey == (GST_VIDEO_INFO_IS_GRAY(output) != 0) &&
                       gst_jfif_same_colours(job.from, job.to);
    gboolean applies = source->apply_profile != GST_JFIF_APPLY_PROFILE_AUTO
                           ? source->apply_profile
                           : has_inks || (!is_kept && !picture->lossless &&
                                          !gst_jfif_icc_profile_fits(icc, !is_grey));
    if (applies && has_cicp) {
        job.from = gst_jfif_colours(&source->photo->cicp);
    } else if (applies) {
        job.icc = icc;
        job.model = has_inks ? JFIF_MODEL_CMYK : is_grey ? JFIF_MODEL_GREY : JFIF_MODEL_RGB;
    }
    /* A lossless picture must come back bit for bit, so it is not converted to sRGB. Its YUV is
     * labelled with input-colorimetry instead. */
    if (picture->lossless && !job.to.transfer && !job.to.primaries && !(applies && has_cicp))
        job.from = job.to;
    return job;
}

static JfifStatus decode_to(GstJfifPictureSource *source, const JfifImage *output,
                            JfifMessage *message)
{
    JfifView view = gst_jfif_view_at(source->view, source->scale);
    if (source->shown_decoder) {
        jfif_decoder_set_view(source->shown_decoder, source->scale, view);
        return jfif_decoder_decode(source->shown_decoder, output, message);
    }
    const JfifThumbnail *thumbnail = &source->photo->thumbnail;
    g_autofree guint8 *rgb = g_malloc(3 * (gsize)thumbnail->width * (gsize)thumbnail->height);
    jfif_thumbnail_to_rgb(thumbnail, rgb);
    JfifImage input = jfif_rgb_image(rgb, thumbnail->width, thumbnail->height);
    return jfif_decoder_convert(source->decoder, &input, source->scale, view, output, message);
}

static JfifStatus decode(GstJfifPictureSource *source, const GstJfifDownstream *downstream,
                         GstVideoFrame *frame, JfifMessage *message)
{
    JfifImage output = gst_jfif_image(&frame->info, frame);
    GstJfifExtent extent = gst_jfif_extent_at(source->view, source->scale);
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
                                          const GstJfifNegotiated *negotiated, GstVideoFrame *frame,
                                          JfifMessage *message)
{
    source->scale = negotiated->scale;
    source->view = &source->views[negotiated->is_as_stored];
    gst_jfif_clear_padding(frame);
    if (source->repeats)
        return gst_jfif_last_frame_copy(&source->last, frame) ? JFIF_DAMAGED : JFIF_NO_DATA;
    JfifStatus status = decode(source, &negotiated->downstream, frame, message);
    if (source->keeps_last && (status == JFIF_OK || status == JFIF_DAMAGED))
        gst_jfif_last_frame_keep(&source->last, frame);
    return status;
}
