/* SPDX-License-Identifier: MIT */
#include "common/downstream.h"

#include "common/caps_fields.h"
#include "common/links.h"

#include <gst/video/gstvideoaggregator.h>
#include <gst/video/video.h>

typedef struct {
    GstJfifDownstream found;
    GstCaps *allowed;
    gboolean has_loose_end, has_receiver, loses_profile, has_other_end;
    GHashTable *visited; /* Branches may meet again. */
} Walk;

static void note_caps(GstJfifDownstream *found, const GstCaps *caps)
{
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        const GstCapsFeatures *features = gst_caps_get_features(caps, i);
        found->has_video_receiver |= !gst_caps_features_is_any(features) &&
                                     gst_caps_features_contains(features, "memory:GLMemory");
        found->has_rtp_payloader |=
            gst_structure_has_name(gst_caps_get_structure(caps, i), "video/x-jpeg");
    }
}

static const char encoder_query_name[] = "GstJfifEncoderQuery";

gboolean gst_jfif_is_encoder_query(GstQuery *query)
{
    const GstStructure *fields = gst_query_get_structure(query);
    return GST_QUERY_TYPE(query) == GST_QUERY_CUSTOM &&
           gst_structure_has_name(fields, encoder_query_name);
}

void gst_jfif_answer_encoder_query(GstQuery *query, GstJfifEncoderAnswer answer)
{
    gst_structure_set(gst_query_writable_structure(query), "converts-range", G_TYPE_BOOLEAN,
                      answer.converts_range, "keeps-profile", G_TYPE_BOOLEAN, answer.keeps_profile,
                      NULL);
}

/* For any element but jfifenc, the answer is all false. */
static GstJfifEncoderAnswer ask_encoder(GstPad *pad)
{
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(encoder_query_name));
    GstJfifEncoderAnswer answer = {0};
    if (gst_pad_query(pad, query))
        gst_structure_get(gst_query_get_structure(query), "converts-range", G_TYPE_BOOLEAN,
                          &answer.converts_range, "keeps-profile", G_TYPE_BOOLEAN,
                          &answer.keeps_profile, NULL);
    return answer;
}

static gboolean is_yuv(const char *name, gconstpointer unused)
{
    (void)unused;
    return GST_VIDEO_FORMAT_INFO_IS_YUV(
               gst_video_format_get_info(gst_video_format_from_string(name))) != 0;
}

static gboolean takes_yuv(GstPad *pad)
{
    g_autoptr(GstCaps)
        taken = gst_pad_query_caps(pad, NULL),
        i420 = gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "I420", NULL);
    return gst_caps_can_intersect(taken, i420) ||
           gst_jfif_find_in_field(taken, "format", is_yuv, NULL);
}

/* Whether an encoder makes stills. WebP counts as video, since it is a VP8 frame. */
static gboolean gives_pictures(GstElement *encoder)
{
    GstPadTemplate *source = gst_element_get_pad_template(encoder, "src");
    const GstCaps *caps = source ? GST_PAD_TEMPLATE_CAPS(source) : NULL;
    const char *type = caps && gst_caps_get_size(caps)
                           ? gst_structure_get_name(gst_caps_get_structure(caps, 0))
                           : "";
    return g_str_has_prefix(type, "image/") && !g_str_equal(type, "image/webp");
}

/* A bin is judged by the elements in it, and not by itself. */
static void note_receiver(GstJfifDownstream *found, GstElement *element, GstPad *pad)
{
    g_autoptr(GstCaps) offered = gst_pad_get_pad_template_caps(pad);
    note_caps(found, offered);
    found->has_mixer |= GST_IS_VIDEO_AGGREGATOR(element);
    gboolean is_encoder = gst_jfif_is_of_kind(element, "Encoder"),
             is_sink = GST_IS_VIDEO_SINK(element) || (gst_jfif_is_of_kind(element, "Sink") &&
                                                      gst_jfif_is_of_kind(element, "Video"));
    if (GST_IS_BIN(element) || !(is_encoder || is_sink) || !takes_yuv(pad))
        return;
    if (is_encoder && gives_pictures(element)) {
        found->has_picture_encoder |= !ask_encoder(pad).converts_range;
    } else {
        found->has_video_receiver = TRUE;
        found->has_video_encoder |= is_encoder;
    }
}

static gboolean can_branch(GstElement *element)
{
    for (const GList *item = gst_element_get_pad_template_list(element); item; item = item->next)
        if (GST_PAD_TEMPLATE_DIRECTION(item->data) == GST_PAD_SRC &&
            GST_PAD_TEMPLATE_PRESENCE(item->data) == GST_PAD_REQUEST)
            return TRUE;
    return FALSE;
}

static gboolean changes_stream(GstElement *element)
{
    return gst_jfif_is_of_kind(element, "Muxer") || gst_jfif_is_of_kind(element, "Encoder") ||
           gst_jfif_is_of_kind(element, "Decoder") || gst_jfif_is_of_kind(element, "Payloader");
}

/* The other video sinks, such as intervideosink and v4l2sink, pass frames on to who knows what. */
static gboolean is_display(GstElement *element)
{
    /* By name, since gst_video_overlay_get_type() breaks for good if two threads register it. */
    GType overlay = g_type_from_name("GstVideoOverlay");
    return element && ((overlay && G_TYPE_CHECK_INSTANCE_TYPE(element, overlay)) ||
                       GST_IS_NAVIGATION(element));
}

/* jifmux, which encodebin adds, forwards caps but not caps queries. So the elements after it are
 * asked too. */
static void ask_behind(Walk *walk, const GPtrArray *pads)
{
    for (guint i = 0; i < pads->len; i++) {
        g_autoptr(GstCaps) narrow = gst_pad_peer_query_caps(pads->pdata[i], walk->allowed);
        if (!gst_caps_is_empty(narrow))
            gst_caps_replace(&walk->allowed, narrow);
    }
}

/* Walks downstream from each source pad, emptying the array. Pads after an encoder, decoder or
 * muxer are put in `beyond`. That is NULL when the walk is already past one. */
static void follow(Walk *walk, GPtrArray *pads, GPtrArray *beyond)
{
    while (pads->len > 0) {
        g_autoptr(GstPad) source = g_ptr_array_steal_index_fast(pads, pads->len - 1);
        g_autoptr(GstPad) pad = gst_pad_get_peer(source);
        walk->has_loose_end |= !pad;
        walk->loses_profile |= !pad && beyond;
        if (!pad || !g_hash_table_add(walk->visited, gst_object_ref(pad)))
            continue;
        g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
        GPtrArray *next = gst_jfif_pads_across(pad, element);
        walk->has_other_end |= !beyond || (next->len == 0 && !is_display(element));
        if (element) {
            walk->has_receiver = TRUE;
            walk->found.has_muxer |= gst_jfif_is_of_kind(element, "Muxer");
            walk->found.can_grow |= !GST_IS_BIN(element) && can_branch(element);
        }
        if (element && beyond) {
            note_receiver(&walk->found, element, pad);
            walk->loses_profile |=
                next->len == 0 || (changes_stream(element) && !ask_encoder(pad).keeps_profile);
            if (gst_jfif_is_of_kind(element, "Formatter"))
                ask_behind(walk, next);
        }
        g_ptr_array_extend_and_steal(element && beyond && changes_stream(element) ? beyond : pads,
                                     next);
    }
}

GstJfifDownstream gst_jfif_downstream(GstPad *source_pad, GstCaps **allowed)
{
    g_autoptr(GHashTable) visited = g_hash_table_new_full(NULL, NULL, gst_object_unref, NULL);
    g_autoptr(GPtrArray) near = g_ptr_array_new(), beyond = g_ptr_array_new();
    Walk walk = {.allowed = gst_pad_peer_query_caps(source_pad, NULL), .visited = visited};
    note_caps(&walk.found, walk.allowed); /* A bin may answer for what it has yet to link. */
    g_ptr_array_add(near, gst_object_ref(source_pad));
    follow(&walk, near, beyond);
    follow(&walk, beyond, NULL);
    /* A mixer drops tags. */
    walk.found.keeps_profile = !walk.loses_profile && !walk.found.has_mixer;
    walk.found.can_grow |= walk.has_loose_end;
    walk.found.is_unlinked = walk.has_loose_end && !walk.has_receiver;
    walk.found.is_only_display =
        !walk.has_other_end && !walk.found.can_grow && !walk.found.has_mixer;
    *allowed = walk.allowed;
    return walk.found;
}

static const char mending_query_name[] = "GstJfifMendingQuery";

gboolean gst_jfif_answer_mending_query(GstPad *sink_pad, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) != GST_QUERY_CUSTOM ||
        !gst_structure_has_name(gst_query_get_structure(query), mending_query_name))
        return FALSE;
    gst_structure_set(gst_query_writable_structure(query), "pad", GST_TYPE_PAD, sink_pad, NULL);
    return TRUE;
}

/* A tee forwards a query until any one branch answers, so only an answer from the pad's own element
 * counts. */
static gboolean mends_itself(GstPad *pad)
{
    g_autoptr(GstQuery) query =
        gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new_empty(mending_query_name));
    g_autoptr(GstPad) answerer = NULL;
    if (gst_pad_query(pad, query))
        gst_structure_get(gst_query_get_structure(query), "pad", GST_TYPE_PAD, &answerer, NULL);
    return answerer == pad;
}

gboolean gst_jfif_downstream_mends(GstPad *source_pad)
{
    g_autoptr(GHashTable) visited = g_hash_table_new_full(NULL, NULL, gst_object_unref, NULL);
    g_autoptr(GPtrArray) pads = g_ptr_array_new_with_free_func(gst_object_unref);
    g_ptr_array_add(pads, gst_object_ref(source_pad));
    for (guint i = 0; i < pads->len; i++) {
        g_autoptr(GstPad) pad = gst_pad_get_peer(pads->pdata[i]);
        if (!pad)
            return FALSE;
        if (!g_hash_table_add(visited, gst_object_ref(pad)) || mends_itself(pad))
            continue;
        g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
        guint before = pads->len;
        g_ptr_array_extend_and_steal(pads, gst_jfif_pads_across(pad, element));
        if (pads->len == before || (element && changes_stream(element)))
            return FALSE;
    }
    return TRUE;
}
