/* SPDX-License-Identifier: MIT */
#include "elements/runs.h"

#include "common/raw_formats.h"

File sample_jpeg(Layout layout, int width, int height, int seed)
{
    return keep_file(encode_pattern((JfifEncoderSettings){.quality = 90}, layout, width, height,
                                    SCENE, (uint64_t)seed));
}

GstBuffer *buffer_of(File file)
{
    return file.size ? gst_buffer_new_memdup(file.data, file.size) : gst_buffer_new();
}

static GstPadProbeReturn watch_sink(GstPad *pad, GstPadProbeInfo *info, gpointer context)
{
    Run *run = context;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
        g_autoptr(GstBuffer) copy = gst_buffer_copy_deep(info->data);
        g_ptr_array_add(run->samples, gst_sample_new(copy, caps, NULL, NULL));
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_TAG) {
        GstTagList *tags;
        gst_event_parse_tag(info->data, &tags);
        gst_tag_list_replace(&run->tags, tags);
        run->tag_events++;
    }
    return GST_PAD_PROBE_OK;
}

static Run *prepare_description(const char *description)
{
    note("%s", description);
    gboolean needs_sink = g_str_has_suffix(description, "!");
    g_autofree char *whole =
        g_strconcat(description, needs_sink ? " fakesink name=sink" : "", NULL);
    g_autoptr(GError) error = NULL;
    Run *run = g_new0(Run, 1);
    run->samples = g_ptr_array_new_with_free_func((GDestroyNotify)gst_sample_unref);
    run->bus_tags = gst_tag_list_new_empty();
    run->pipeline = gst_object_ref_sink(gst_parse_launch(whole, &error));
    if (error)
        run->error = g_strdup(error->message);
    if (needs_sink) {
        g_autoptr(GstPad) pad = gst_element_get_static_pad(element(run, "sink"), "sink");
        gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          watch_sink, run, NULL);
    }
    return run;
}

Run *prepare(const char *format, ...)
{
    FORMAT_ARGUMENTS(description, format);
    return prepare_description(description);
}

Run *finish(Run *run)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(run->pipeline);
    gst_element_set_state(run->pipeline, GST_STATE_PLAYING);
    while (!run->error) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
            bus, (run->may_stall ? 15 : 120) * GST_SECOND,
            GST_MESSAGE_EOS | GST_MESSAGE_SEGMENT_DONE | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING |
                GST_MESSAGE_TAG);
        g_autoptr(GError) error = NULL;
        CHECK(message || run->may_stall);
        if (!message) {
            run->error = g_strdup("stalled");
        } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
            gst_message_parse_error(message, &error, NULL);
            run->error = g_strdup(error->message);
        } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
            gst_message_parse_warning(message, &error, NULL);
            g_free(run->warning);
            run->warning = g_strdup(error->message);
            run->warnings++;
            /* A link that could not be made later is only a warning, but the sink waits for ever.
             */
            if (error->domain == GST_PARSE_ERROR)
                run->error = g_strdup(error->message);
        } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_TAG) {
            g_autoptr(GstTagList) tags = NULL;
            gst_message_parse_tag(message, &tags);
            gst_tag_list_insert(run->bus_tags, tags, GST_TAG_MERGE_REPLACE);
        } else {
            break;
        }
    }
    return run;
}

void push_files(Run *run, const char *caps, const File *files, int count)
{
    GstAppSrc *source = GST_APP_SRC(element(run, "src"));
    g_autoptr(GstCaps) parsed = caps ? gst_caps_from_string(caps) : NULL;
    g_object_set(source, "caps", parsed, "format", caps ? GST_FORMAT_TIME : GST_FORMAT_BYTES,
                 "max-bytes", (guint64)0, NULL);
    gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
    for (int i = 0; i < count; i++) {
        GstBuffer *buffer = buffer_of(files[i]);
        if (caps) {
            GST_BUFFER_PTS(buffer) = (guint64)i * FRAME_TIME;
            GST_BUFFER_DURATION(buffer) = FRAME_TIME;
        }
        gst_app_src_push_buffer(source, buffer);
    }
    gst_app_src_end_of_stream(source);
}

Run *feed(const char *caps, const File *files, int count, const char *format, ...)
{
    FORMAT_ARGUMENTS(chain, format);
    Run *run = prepare("appsrc name=src ! %s !", chain);
    push_files(run, caps, files, count);
    return finish(run);
}

void free_run(Run *run)
{
    gst_element_set_state(run->pipeline, GST_STATE_NULL);
    gst_object_unref(run->pipeline);
    g_ptr_array_unref(run->samples);
    gst_clear_tag_list(&run->tags);
    gst_tag_list_unref(run->bus_tags);
    g_free(run->error);
    g_free(run->warning);
    g_free(run);
}

GstElement *element(const Run *run, const char *name)
{
    GstElement *found = gst_bin_get_by_name(GST_BIN(run->pipeline), name);
    CHECK(found);
    gst_object_unref(found);
    return found;
}

static GstSample *sample_at(const Run *run, int index)
{
    CHECK(index < (int)run->samples->len);
    return run->samples->pdata[index];
}

GstBuffer *buffer_at(const Run *run, int index)
{
    return gst_sample_get_buffer(sample_at(run, index));
}

GstCaps *caps_at(const Run *run, int index)
{
    return gst_sample_get_caps(sample_at(run, index));
}

static gboolean fits(const GstCaps *caps, const char *description)
{
    g_autoptr(GstCaps) wanted = gst_caps_from_string(description);
    g_autofree char *found = gst_caps_to_string(caps);
    note("wanted %s, found %s", description, found);
    return caps && gst_caps_is_subset(caps, wanted);
}

gboolean caps_match(const Run *run, int index, const char *caps)
{
    return fits(caps_at(run, index), caps);
}

gboolean sends(const Run *run, const char *name, const char *caps)
{
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(element(run, name)->srcpads->data);
    return fits(current, caps);
}

typedef struct {
    Run *run;
    int buffers_left;
    void (*act)(Run *run);
} Appointment;

static GstPadProbeReturn keep_appointment(GstPad *pad, GstPadProbeInfo *info, gpointer context)
{
    (void)pad, (void)info;
    Appointment *appointment = context;
    if (appointment->buffers_left-- == 0)
        appointment->act(appointment->run);
    return GST_PAD_PROBE_OK;
}

void at_buffer(Run *run, const char *name, int n, void (*act)(Run *run))
{
    Appointment appointment = {run, n, act};
    gst_pad_add_probe(element(run, name)->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
                      keep_appointment, g_memdup2(&appointment, sizeof appointment), g_free);
}

static GstPadProbeReturn offer_pool(GstPad *pad, GstPadProbeInfo *info, gpointer maker)
{
    (void)pad;
    if (GST_QUERY_TYPE(info->data) != GST_QUERY_ALLOCATION)
        return GST_PAD_PROBE_OK;
    GstBufferPool *(**make)(void) = maker;
    g_autoptr(GstBufferPool) pool = (*make)();
    gst_query_add_allocation_pool(info->data, pool, 0, 0, 0);
    gst_query_add_allocation_meta(info->data, GST_VIDEO_META_API_TYPE, NULL);
    return GST_PAD_PROBE_HANDLED;
}

void offer_pools(Run *run, const char *name, GstBufferPool *(*make)(void))
{
    gst_pad_add_probe(element(run, name)->srcpads->data,
                      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH, offer_pool,
                      g_memdup2(&make, sizeof make), g_free);
}

void add_branch(Run *run, const char *description)
{
    GstElement *branch = gst_parse_bin_from_description(description, TRUE, NULL);
    CHECK(gst_bin_add(GST_BIN(run->pipeline), branch) &&
          gst_element_sync_state_with_parent(branch));
    g_autoptr(GstPad) pad = gst_element_request_pad_simple(element(run, "t"), "src_%u");
    CHECK(gst_pad_link_full(pad, branch->sinkpads->data, GST_PAD_LINK_CHECK_NOTHING) ==
          GST_PAD_LINK_OK);
}

void expect_frames(const Run *run, int count)
{
    if (run->error || (int)run->samples->len != count) {
        g_autofree char *text = g_strdup_printf("%u frames, not %d; error: %s", run->samples->len,
                                                count, run->error ? run->error : "none");
        fail_check(__FILE__, __LINE__, text);
    }
}

void expect_error(const Run *run, const char *words)
{
    note("wanted an error about \"%s\", found %s", words, run->error ? run->error : "none");
    CHECK(run->error && strstr(run->error, words));
}

gboolean is_corrupted(GstBuffer *buffer)
{
    return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
}

guint64 stat_of(GstElement *decoder, const char *name)
{
    g_autoptr(GstStructure) stats = NULL;
    guint64 value;
    g_object_get(decoder, "stats", &stats, NULL);
    CHECK(gst_structure_get_uint64(stats, name, &value));
    return value;
}

File file_at(const Run *run, int index)
{
    File file = {malloc(gst_buffer_get_size(buffer_at(run, index))),
                 gst_buffer_get_size(buffer_at(run, index))};
    gst_buffer_extract(buffer_at(run, index), 0, file.data, file.size);
    return keep_file(file);
}

/* The planar layout with the same samples. */
static Layout plain_layout(const JfifImage *image)
{
    for (Layout layout = 0;; layout++) {
        CHECK(layout < LAYOUT_COUNT);
        JfifImage shape = new_image(layout, 1, 1, 0);
        bool same = shape.model == image->model && shape.depth == image->depth &&
                    shape.subsample_x == image->subsample_x &&
                    shape.subsample_y == image->subsample_y;
        free_image(&shape);
        if (same)
            return layout;
    }
}

JfifImage *image_at(const Run *run, int index)
{
    GstVideoInfo info;
    GstVideoFrame frame;
    CHECK(gst_video_info_from_caps(&info, caps_at(run, index)));
    CHECK(gst_video_frame_map(&frame, &info, buffer_at(run, index), GST_MAP_READ));
    JfifImage mapped = gst_jfif_image(&info, &frame);
    JfifImage *copy = keep_image(new_image(plain_layout(&mapped), info.width, info.height, 0));
    for (int c = 0; c < channel_count(copy); c++)
        for (int y = 0, width = channel_width(copy, c); y < channel_height(copy, c); y++)
            for (int x = 0; x < width; x++)
                put(copy, c, x, y, get(&mapped, c, x, y));
    gst_video_frame_unmap(&frame);
    return copy;
}

File encode_tagged(const char *source, GstTagList *tags, const char *properties)
{
    g_autoptr(Run) run = prepare("%s ! jfifenc name=enc %s !", source, properties);
    gst_tag_setter_merge_tags(GST_TAG_SETTER(element(run, "enc")), tags, GST_TAG_MERGE_REPLACE);
    gst_tag_list_unref(tags);
    expect_frames(finish(run), 1);
    write_file("out.jpg", file_at(run, 0));
    return file_at(run, 0);
}

GstHarness *decoder_harness(const char *caps, GstFormat format)
{
    GstHarness *harness = gst_harness_new("jfifdec");
    GstSegment segment;
    gst_segment_init(&segment, format);
    gst_harness_set_src_caps_str(harness, caps);
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    return harness;
}

gboolean have_element(const char *name)
{
    g_autoptr(GstElementFactory) factory = gst_element_factory_find(name);
    g_autofree char *skip = g_strdup_printf("ok # SKIP the checks that need %s\n", name);
    if (!factory && !g_quark_try_string(skip)) /* Once is enough. */
        g_print("%s", g_intern_string(skip));
    return factory != NULL;
}
