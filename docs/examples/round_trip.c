/* SPDX-License-Identifier: MIT */
/* Encodes a frame from memory to JPEG bytes, and decodes those again. */
#include <gst/app/app.h>

enum { WIDTH = 320, HEIGHT = 240 };

GST_PLUGIN_STATIC_DECLARE(jfif);

/* Takes the buffer. Returns the first that comes out, or NULL. */
static GstBuffer *convert(const char *description, GstBuffer *input)
{
    g_autoptr(GstElement) pipeline = gst_object_ref_sink(gst_parse_launch(description, NULL));
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    gst_app_src_push_buffer(GST_APP_SRC(source), input);
    gst_app_src_end_of_stream(GST_APP_SRC(source));
    g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 10 * GST_SECOND);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return sample ? gst_buffer_ref(gst_sample_get_buffer(sample)) : NULL;
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    GST_PLUGIN_STATIC_REGISTER(jfif); /* Not needed when the plugin is installed. */

    const gsize size = (gsize)WIDTH * HEIGHT * 3;
    guint8 *orange = g_malloc(size);
    for (gsize i = 0; i < size; i++)
        orange[i] = (guint8[]){255, 128, 0}[i % 3];

    /* Full-range YUV would also need colorimetry=1:4:7:1 here. */
    GstBuffer *jpeg = convert(
        "appsrc name=in format=time caps=video/x-raw,format=RGB,width=320,height=240,framerate=0/1"
        " ! jfifenc quality=90 ! appsink name=out",
        gst_buffer_new_wrapped(orange, size));
    if (!jpeg)
        return 1;
    g_print("%" G_GSIZE_FORMAT " bytes of JPEG\n", gst_buffer_get_size(jpeg));

    g_autoptr(GstBuffer) frame =
        convert("appsrc name=in ! jfifdec ! appsink name=out caps=video/x-raw,format=RGB", jpeg);
    guint8 pixel[3];
    if (!frame || gst_buffer_extract(frame, 0, pixel, 3) != 3)
        return 1;
    g_print("The first pixel is %d,%d,%d\n", pixel[0], pixel[1], pixel[2]);
    return 0;
}
