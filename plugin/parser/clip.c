/* SPDX-License-Identifier: MIT */
#include "parser/clip.h"

enum { INDEX_STEP = 16, SAMPLE_COUNT = 16, SAMPLE_SIZE = 2 << 20 };

guint64 gst_jfif_seekable_size(GstPad *sink_pad)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean is_seekable = FALSE;
    gint64 size;
    if (gst_pad_peer_query(sink_pad, query))
        gst_query_parse_seeking(query, NULL, &is_seekable, NULL, NULL);
    return is_seekable && gst_pad_peer_query_duration(sink_pad, GST_FORMAT_BYTES, &size) && size > 0
               ? (guint64)size
               : 0;
}

static GstClockTime time_of(const GstJfifClip *clip, guint64 number)
{
    return gst_util_uint64_scale(number, (guint64)clip->fps_d * GST_SECOND, (guint64)clip->fps_n);
}

static void set_frames(GstJfifClip *clip, GstBaseParse *parse, guint64 frames)
{
    clip->frames = frames;
    gst_base_parse_set_duration(parse, GST_FORMAT_TIME, (gint64)time_of(clip, frames), 0);
}

/* The frames that start in a stretch of the file. */
static guint64 count_frames(GstPad *sink_pad, const JfifSplitterSettings *splitting, guint64 offset,
                            guint size)
{
    g_autoptr(GstBuffer) buffer = NULL;
    GstMapInfo map;
    if (gst_pad_pull_range(sink_pad, offset, size, &buffer) != GST_FLOW_OK ||
        !gst_buffer_map(buffer, &map, GST_MAP_READ))
        return 0;
    JfifSplitter *splitter = jfif_splitter_new();
    guint64 count = 0;
    for (gsize done = 0; splitter;) {
        JfifSplit split = jfif_splitter_next(splitter, splitting,
                                             (JfifBytes){map.data + done, map.size - done}, true);
        if (split.action == JFIF_SPLIT_MORE)
            break;
        count += split.action == JFIF_SPLIT_END;
        done += split.size;
    }
    jfif_splitter_free(splitter);
    gst_buffer_unmap(buffer, &map);
    return count;
}

/* Exact for a file that the samples would cover. */
static guint64 sample_frames(const GstJfifClip *clip, GstPad *sink_pad,
                             const JfifSplitterSettings *splitting)
{
    const guint64 sampled = (guint64)SAMPLE_COUNT * SAMPLE_SIZE;
    if (clip->size <= sampled)
        return count_frames(sink_pad, splitting, 0, (guint)clip->size);
    guint64 count = 0, share = clip->size / SAMPLE_COUNT;
    for (guint i = 0; i < SAMPLE_COUNT; i++)
        count +=
            count_frames(sink_pad, splitting, i * share + (share - SAMPLE_SIZE) / 2, SAMPLE_SIZE);
    return gst_util_uint64_scale_round(count, clip->size, sampled);
}

void gst_jfif_clip_open(GstJfifClip *clip, GstBaseParse *parse,
                        const JfifSplitterSettings *splitting, int fps_n, int fps_d)
{
    *clip = (GstJfifClip){g_array_new(FALSE, FALSE, sizeof(guint64)), fps_n, fps_d,
                          gst_jfif_seekable_size(parse->sinkpad),
                          .is_sampled = GST_PAD_MODE(parse->sinkpad) == GST_PAD_MODE_PULL};
    if (clip->is_sampled)
        set_frames(clip, parse, sample_frames(clip, parse->sinkpad, splitting));
}

void gst_jfif_clip_clear(GstJfifClip *clip)
{
    g_clear_pointer(&clip->offsets, g_array_unref);
    *clip = (GstJfifClip){0};
}

void gst_jfif_clip_jump(GstJfifClip *clip, guint64 offset)
{
    guint entry = 0;
    while (clip->offsets && entry + 1 < clip->offsets->len &&
           g_array_index(clip->offsets, guint64, entry + 1) <= offset)
        entry++;
    clip->next = (guint64)entry * INDEX_STEP;
}

guint64 gst_jfif_clip_count(GstJfifClip *clip, GstBaseParse *parse, guint64 offset)
{
    guint64 number = clip->next++;
    gboolean is_entry = number == (guint64)clip->offsets->len * INDEX_STEP;
    if (is_entry) {
        g_array_append_val(clip->offsets, offset);
        gst_base_parse_add_index_entry(parse, offset, time_of(clip, number), TRUE, TRUE);
    }
    /* Otherwise the frames so far are the sample. */
    if (number > 0 && (number >= clip->frames || (is_entry && !clip->is_sampled)))
        set_frames(
            clip, parse,
            MAX(gst_util_uint64_scale_round(number, clip->size, MAX(offset, 1)), clip->next));
    return number;
}

void gst_jfif_clip_end(GstJfifClip *clip, GstBaseParse *parse, guint64 offset)
{
    if (!clip->offsets || offset < clip->size)
        return;
    set_frames(clip, parse, clip->next);
    clip->is_sampled = TRUE;
}
