/* SPDX-License-Identifier: MIT */
#include "elements/camera.h"

#include "support/coding.h"

#include <gst/base/gstpushsrc.h>
#include <gst/video/video.h>

#define MODE(size, rates)                                                                          \
    "image/jpeg, parsed=true, pixel-aspect-ratio=1/1, colorimetry=2:4:7:1, " size                  \
    ", framerate=" rates ";"
#define MODES                                                                                      \
    MODE("width=320, height=240", "{ 30/1, 15/1 }")                                                \
    MODE("width=160, height=120", "{ 60/1, 30/1, 25/1, 15/1 }")                                    \
    MODE("width=96, height=64", "{ 60/1, 25/1, 10/1 }")

G_DECLARE_FINAL_TYPE(TestCamera, test_camera, TEST, CAMERA, GstPushSrc)

struct _TestCamera {
    GstPushSrc parent;
    GstVideoInfo mode;
    GstClockTime time;
};

G_DEFINE_TYPE(TestCamera, test_camera, GST_TYPE_PUSH_SRC)

/* It asks with no filter, and takes the first of downstream's wishes that a mode can meet. */
static gboolean negotiate(GstBaseSrc *source)
{
    g_autoptr(GstCaps) modes = gst_pad_get_pad_template_caps(source->srcpad);
    g_autoptr(GstCaps) wishes = gst_pad_peer_query_caps(source->srcpad, NULL);
    g_autoptr(GstCaps) caps = gst_caps_intersect_full(wishes, modes, GST_CAPS_INTERSECT_FIRST);
    if (gst_caps_is_empty(caps))
        return FALSE;
    caps = gst_caps_fixate(caps);
    return gst_video_info_from_caps(&TEST_CAMERA(source)->mode, caps) &&
           gst_base_src_set_caps(source, caps);
}

static GstFlowReturn create(GstPushSrc *source, GstBuffer **buffer)
{
    TestCamera *self = TEST_CAMERA(source);
    File file = encode_pattern((JfifEncoderSettings){.quality = 80}, Y42B, self->mode.width,
                               self->mode.height, STRIPES, 1);
    *buffer = gst_buffer_new_memdup(file.data, file.size);
    GST_BUFFER_PTS(*buffer) = self->time;
    GST_BUFFER_DURATION(*buffer) = GST_SECOND * (guint)self->mode.fps_d / (guint)self->mode.fps_n;
    self->time += GST_BUFFER_DURATION(*buffer);
    free_file(&file);
    return GST_FLOW_OK;
}

static void test_camera_init(TestCamera *self)
{
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
}

static void test_camera_class_init(TestCameraClass *class)
{
    static GstStaticPadTemplate src =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(MODES));
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(class), &src);
    gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(class), "Camera", "Source/Video",
                                          "MJPEG in several modes", "The gst-jfif authors");
    GST_BASE_SRC_CLASS(class)->negotiate = negotiate;
    GST_PUSH_SRC_CLASS(class)->create = create;
}

void register_camera(void)
{
    CHECK(gst_element_register(NULL, "camera", GST_RANK_NONE, test_camera_get_type()));
}
