/* SPDX-License-Identifier: MIT */
/* Any bytes through jfifparse, framed or in reads of any size. A framed buffer must always pass,
 * and every frame of a byte stream must be a stretch of it that comes after the last. */
#include "fuzz/gstreamer.h"
#include "fuzz/target.h"

#include "parser/jfifparse.h"

#include <gst/check/gstharness.h>
static void check_frames(GstHarness *harness, JfifBytes stream)
{
    guint64 end = 0;
    for (GstBuffer *frame; (frame = gst_harness_try_pull(harness)); gst_buffer_unref(frame)) {
        CHECK(GST_BUFFER_OFFSET(frame) >= end);
        end = GST_BUFFER_OFFSET(frame) + gst_buffer_get_size(frame);
        CHECK(end <= stream.size);
        CHECK(gst_buffer_memcmp(frame, 0, stream.data + GST_BUFFER_OFFSET(frame),
                                gst_buffer_get_size(frame)) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const caps[] = {"image/jpeg", "image/jpeg,parsed=true,height=32",
                                       "image/jpeg,framerate=25/1"};
    if (!gst_is_initialized())
        start_gstreamer();
    Random random = choices_from(data, size);
    bool is_framed = one_in(&random, 4);
    g_autoptr(GstElement) parser = gst_object_ref_sink(
        g_object_new(GST_TYPE_JFIF_PARSE, "pictures", random_int(&random, 0, 2), "max-frame-size",
                     (guint64)(one_in(&random, 3) ? random_int(&random, 1, 2000) : 0), NULL));
    GstHarness *harness = gst_harness_new_with_element(parser, "sink", "src");
    GstSegment segment;
    gst_segment_init(&segment, is_framed ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
    gst_harness_set_src_caps_str(harness, caps[random_int(&random, 0, 2)]);
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    int longest = 16 << random_int(&random, 0, 9);
    for (size_t done = 0, count = 1, length; done < size; done += length, count++) {
        length = (size_t)random_int(&random, 1, longest);
        length = MIN(length, size - done);
        CHECK(gst_harness_push(harness, gst_buffer_new_memdup(data + done, length)) == GST_FLOW_OK);
        CHECK(!is_framed || gst_harness_buffers_received(harness) == count);
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    if (!is_framed)
        check_frames(harness, (JfifBytes){data, size});
    gst_harness_teardown(harness);
    return 0;
}
