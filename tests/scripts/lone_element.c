/* SPDX-License-Identifier: MIT */
/* Registers only the element that the first argument names, and runs the pipeline that follows. */
#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(jfifdec)
GST_ELEMENT_REGISTER_DECLARE(jfifenc)
GST_ELEMENT_REGISTER_DECLARE(jfifparse)
GST_ELEMENT_REGISTER_DECLARE(jfiftran)
GST_ELEMENT_REGISTER_DECLARE(rtpjfifdepay)

#define REGISTERS(element) (g_str_equal(argv[1], #element) && GST_ELEMENT_REGISTER(element, NULL))

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    if (argc < 3 || !(REGISTERS(jfifdec) || REGISTERS(jfifenc) || REGISTERS(jfifparse) ||
                      REGISTERS(jfiftran) || REGISTERS(rtpjfifdepay)))
        return 2;
    GstElement *pipeline =
        gst_parse_launchv_full((const char **)argv + 2, NULL, GST_PARSE_FLAG_FATAL_ERRORS, NULL);
    if (!pipeline)
        return 3;
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstMessage) end = gst_bus_timed_pop_filtered(
        GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    gst_object_unref(pipeline);
    return GST_MESSAGE_TYPE(end) != GST_MESSAGE_EOS;
}
