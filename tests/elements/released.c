/* SPDX-License-Identifier: MIT */
/* The interface as released. Pipelines, programs and presets depend on every line here, so lines
 * may be added but never changed. */
#include "elements/runs.h"

/* A name, a type, the default, and then the range or each nick with its number. */
static const char *const decoder_properties[] = {
    "n-threads guint 0 0..2147483647",
    "scale GstJfifDecScale 1 full=1 half=2 quarter=4 eighth=8 auto=0",
    "preview-scans guint 0 0..2147483647",
    "thumbnail gboolean false",
    "input-colorimetry gchararray NULL",
    "conceal GstJfifDecConceal 0 previous=0 grey=1",
    "max-pixels guint64 268435456 0..18446744073709551615",
    "max-scans guint 500 0..2147483647",
    "max-frame-size guint64 268435456 0..18446744073709551615",
    "idct-method GstJfifIdctMethod 1 ifast=1 islow=0 float=2",
    "max-errors gint -1 -1..2147483647",
    "discard-corrupted-frames gboolean false",
    "qos gboolean true",
    "send-tags GstJfifDecSendTags 0 auto=0 all=1 display=2 none=3",
    "max-cost guint 1200 0..2147483647",
    "pictures GstJfifDecPictures 0 auto=0 first=1 all=2",
    "input-model GstJfifDecInputModel 0 auto=0 ycbcr=1 rgb=2",
    "repeat-skipped gboolean false",
    "hdr-headroom gdouble 16",
    "apply-profile GstJfifDecApplyProfile -1 auto=-1 false=0 true=1",
    NULL,
};

static const char *const encoder_properties[] = {
    "quality gint 85 0..100",
    ("subsampling GstJfifEncSubsampling 0 auto=0 444=444 422=422 420=420 440=440 411=411 410=410 "
     "gray=400"),
    "restart-interval guint 0 0..65535",
    "restart-rows guint 0 0..65535",
    "n-threads guint 0 0..2147483647",
    "color-conversion gboolean true",
    "mode GstJfifEncMode 0 sequential=0 progressive=1 lossless=2",
    "arithmetic gboolean false",
    "hierarchy-levels guint 1 1..16",
    "interleaved gboolean true",
    "precision guint 0 0..16",
    "predictor guint 1 1..7",
    "point-transform guint 0 0..15",
    "effort GstJfifEncEffort 0 fast=0 balanced=1 best=2",
    "huffman GstJfifEncHuffman 0 auto=0 standard=1 optimal=2",
    "bitrate guint 0 0..2147483647",
    "max-frame-size guint64 0 0..18446744073709551615",
    "quant-tables gchararray NULL",
    "tables GstJfifEncTables 0 always=0 first=1",
    "thumbnail GstJfifEncThumbnail 0 none=0 rgb=1 jfxx-jpeg=2 jfxx-palette=3 jfxx-rgb=4",
    "copy-tags gboolean false",
    "snapshot gboolean false",
    "idct-method GstJfifIdctMethod 1 ifast=1 islow=0 float=2",
    "qos gboolean false",
    "background guint 16777215 0..4294967295",
    "gain-map gboolean false",
    "copy-metadata GstJfifCopyMetadata 0 none=0 orientation=1 without-location=2 all=3",
    NULL,
};

static const char *const transformer_properties[] = {
    "edges GstJfifTranEdges 0 keep=0 trim=1 strict=2",
    "huffman GstJfifEncHuffman 0 auto=0 standard=1 optimal=2",
    "n-threads guint 0 0..2147483647",
    "bitrate guint 0 0..2147483647",
    "conceal GstJfifDecConceal 0 previous=0 grey=1",
    "mode GstJfifTranMode -1 auto=-1 sequential=0 progressive=1 lossless=2",
    "arithmetic GstJfifTranArithmetic -1 auto=-1 false=0 true=1",
    "max-frame-size guint64 0 0..18446744073709551615",
    "max-pixels guint64 268435456 0..18446744073709551615",
    "max-scans guint 500 0..2147483647",
    "restart-interval gint -1 -1..65535",
    "max-input-size guint64 268435456 0..18446744073709551615",
    "restart-rows gint -1 -1..65535",
    "gray gboolean false",
    "max-cost guint 1200 0..2147483647",
    "copy-metadata GstJfifCopyMetadata 3 none=0 orientation=1 without-location=2 all=3",
    "pictures GstJfifDecPictures 0 auto=0 first=1 all=2",
    "input-model GstJfifDecInputModel 0 auto=0 ycbcr=1 rgb=2",
    "max-errors gint -1 -1..2147483647",
    NULL,
};

/* Of jfifdec and jfiftran. */
static const char *const geometry_properties[] = {
    ("video-direction GstVideoOrientationMethod 9 identity=0 90r=1 180=2 90l=3 horiz=4 vert=5 "
     "ul-lr=6 ur-ll=7 auto=8 custom=9"),
    "crop-left gint 0 0..2147483647",
    "crop-right gint 0 0..2147483647",
    "crop-top gint 0 0..2147483647",
    "crop-bottom gint 0 0..2147483647",
    NULL,
};

#define SIZES ",width=[1,65535],height=[1,65535],framerate=[0/1,2147483647/1]"
static const char raw_caps[] =
    "video/x-raw,format={I420,YV12,NV12,NV21,Y42B,NV16,YUY2,UYVY,YVYU,Y444,Y41B,GRAY8,RGB,BGR,RGBx,"
    "BGRx,xRGB,xBGR,RGBA,BGRA,ARGB,ABGR,GRAY16_LE,I420_12LE,I422_12LE,Y444_12LE,Y444_16LE,GBR_12LE,"
    "RGBA64_LE,NV24,RGBP,GBR,I420_10LE,I422_10LE,P010_10LE}" SIZES;

static void append_value(GString *text, const GValue *value)
{
    g_autofree char *spelled = G_VALUE_HOLDS_ENUM(value)
                                   ? g_strdup_printf("%d", g_value_get_enum(value))
                                   : gst_value_serialize(value);
    g_string_append_printf(text, " %s", spelled ? spelled : "NULL");
}

static char *describe(GstElement *element, GParamSpec *spec)
{
    GString *text = g_string_new(NULL);
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(element), spec->name, &value);
    g_string_printf(text, "%s %s", spec->name, g_type_name(spec->value_type));
    append_value(text, &value);
    if (G_IS_PARAM_SPEC_INT(spec))
        g_string_append_printf(text, " %d..%d", G_PARAM_SPEC_INT(spec)->minimum,
                               G_PARAM_SPEC_INT(spec)->maximum);
    if (G_IS_PARAM_SPEC_UINT(spec))
        g_string_append_printf(text, " %u..%u", G_PARAM_SPEC_UINT(spec)->minimum,
                               G_PARAM_SPEC_UINT(spec)->maximum);
    if (G_IS_PARAM_SPEC_UINT64(spec))
        g_string_append_printf(text, " %" G_GUINT64_FORMAT "..%" G_GUINT64_FORMAT,
                               G_PARAM_SPEC_UINT64(spec)->minimum,
                               G_PARAM_SPEC_UINT64(spec)->maximum);
    const GEnumClass *choices =
        G_IS_PARAM_SPEC_ENUM(spec) ? G_PARAM_SPEC_ENUM(spec)->enum_class : NULL;
    for (guint i = 0; choices && i < choices->n_values; i++)
        g_string_append_printf(text, " %s=%d", choices->values[i].value_nick,
                               choices->values[i].value);
    return g_string_free(text, FALSE);
}

static void check_properties(GstElement *element, const char *const *lines)
{
    for (; *lines; lines++) {
        g_autofree char *name = g_strndup(*lines, strcspn(*lines, " "));
        GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
        note("%s", *lines);
        CHECK(spec && spec->flags & G_PARAM_WRITABLE);
        g_autofree char *found = describe(element, spec);
        note("released: %s; now: %s", *lines, found);
        /* An enum may gain values. */
        CHECK(g_str_has_prefix(found, *lines) && strchr(" ", found[strlen(*lines)]));
    }
}

static void check_pad(GstElement *element, const char *name, const char *released)
{
    g_autoptr(GstCaps) before = gst_caps_from_string(released);
    g_autoptr(GstCaps) now = gst_pad_template_get_caps(gst_element_get_pad_template(element, name));
    note("%s", released);
    CHECK(gst_caps_is_subset(before, now));
}

static GstElement *make(const char *name)
{
    return gst_object_ref_sink(gst_element_factory_make(name, NULL));
}

ELEMENT_TEST(the_decoder_keeps_its_released_interface)
{
    g_autoptr(GstElement) decoder = make("jfifdec");
    check_properties(decoder, decoder_properties);
    check_properties(decoder, geometry_properties);
    CHECK(GST_IS_VIDEO_DIRECTION(decoder));
    check_pad(decoder, "sink", "image/jpeg");
    check_pad(decoder, "src", raw_caps);
    CHECK(stat_of(decoder, "decoded") + stat_of(decoder, "damaged") + stat_of(decoder, "skipped") ==
          0);
}

ELEMENT_TEST(the_encoder_keeps_its_released_interface)
{
    g_autoptr(GstElement) encoder = make("jfifenc");
    check_properties(encoder, encoder_properties);
    check_pad(encoder, "sink", raw_caps);
    check_pad(encoder, "src", "image/jpeg,parsed=true,sof-marker={0,1,2,3,9,10,11}" SIZES);
    CHECK(GST_IS_TAG_SETTER(encoder) && GST_IS_PRESET(encoder));
}

ELEMENT_TEST(the_transformer_keeps_its_released_interface)
{
    g_autoptr(GstElement) transformer = make("jfiftran");
    check_properties(transformer, transformer_properties);
    check_properties(transformer, geometry_properties);
    check_pad(transformer, "sink", "image/jpeg");
    check_pad(transformer, "src", "image/jpeg,parsed=true");
    CHECK(GST_IS_VIDEO_DIRECTION(transformer));
    CHECK(stat_of(transformer, "decoded") == 0);
}

/* As version 1.0.0 saved it. */
#define PRESET                                                                                     \
    "[_presets_]\nelement-name=GstJfifEnc\nversion=1.22.0\n\n[stored]\nname=jfifenc0\nparent="     \
    "\"NULL\"\nqos=true\nmin-force-key-unit-interval=0\nquality=40\nsubsampling=422\nrestart-"     \
    "interval=7\nrestart-rows=2\nn-threads=3\ncolor-conversion=false\nmode="                       \
    "progressive\narithmetic=true\nhierarchy-levels=2\ninterleaved=false\nprecision="              \
    "12\npredictor=4\npoint-transform=1\neffort=best\nhuffman=optimal\nbitrate=900\nmax-frame-"    \
    "size=70000\ntables=first\nthumbnail=jfxx-palette\ncopy-tags=true\nsnapshot=true\nidct-"       \
    "method=float\n"

ELEMENT_TEST(a_released_preset_loads_whole)
{
    g_autoptr(GstElement) encoder = make("jfifenc");
    g_autofree char *folder = g_get_current_dir();
    write_file("GstJfifEnc.prs", keep_file(copy_file(TEXT(PRESET))));
    gst_preset_set_app_dir(folder);
    CHECK(gst_preset_load_preset(GST_PRESET(encoder), "stored"));
    g_auto(GStrv) lines = g_strsplit(strstr(PRESET, "qos="), "\n", -1);
    for (char **line = lines; **line; line++) {
        g_auto(GStrv) words = g_strsplit(*line, "=", 2);
        g_auto(GValue) loaded = G_VALUE_INIT, stored = G_VALUE_INIT;
        g_object_get_property(G_OBJECT(encoder), words[0], &loaded);
        note("%s", *line);
        CHECK(gst_value_deserialize(g_value_init(&stored, G_VALUE_TYPE(&loaded)), words[1]) &&
              gst_value_compare(&loaded, &stored) == GST_VALUE_EQUAL);
    }
}
