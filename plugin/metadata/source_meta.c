/* SPDX-License-Identifier: MIT */
#include "metadata/source_meta.h"

typedef struct {
    GstMeta meta;
    GstJfifSource source;
} SourceMeta;

static gboolean init_meta(GstMeta *meta, gpointer source, GstBuffer *buffer)
{
    (void)buffer;
    SourceMeta *own = (SourceMeta *)meta;
    own->source = source ? *(GstJfifSource *)source : (GstJfifSource){0};
    if (own->source.photo)
        gst_jfif_photo_ref(own->source.photo);
    if (own->source.tags)
        gst_tag_list_ref(own->source.tags);
    return TRUE;
}

static void free_meta(GstMeta *meta, GstBuffer *buffer)
{
    (void)buffer;
    g_clear_pointer(&((SourceMeta *)meta)->source.photo, gst_jfif_photo_unref);
    gst_clear_tag_list(&((SourceMeta *)meta)->source.tags);
}

/* The meta stays valid whatever is done to the pixels. */
static gboolean copy_meta(GstBuffer *to, GstMeta *meta, GstBuffer *from, GQuark kind, gpointer how)
{
    (void)from, (void)kind, (void)how;
    return gst_buffer_add_meta(to, meta->info, &((SourceMeta *)meta)->source) != NULL;
}

/* GEOMETRY has size and orientation tags, so a filter that turns or crops drops it, but a scaler
 * keeps it. */
enum { SOURCE, GEOMETRY, META_COUNT };

static gpointer register_metas(gpointer unused)
{
    (void)unused;
    static const GstMetaInfo *infos[META_COUNT];
    const char *tags[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
                          GST_META_TAG_VIDEO_ORIENTATION_STR, NULL};
    infos[SOURCE] = gst_meta_register(
        gst_meta_api_type_register("GstJfifSourceMetaAPI", (const char *[]){NULL}),
        "GstJfifSourceMeta", sizeof(SourceMeta), init_meta, free_meta, copy_meta);
    infos[GEOMETRY] = gst_meta_register(gst_meta_api_type_register("GstJfifGeometryMetaAPI", tags),
                                        "GstJfifGeometryMeta", sizeof(SourceMeta), init_meta,
                                        free_meta, copy_meta);
    return infos;
}

static const GstMetaInfo *meta_info(int which)
{
    static GOnce once = G_ONCE_INIT;
    return ((const GstMetaInfo **)g_once(&once, register_metas, NULL))[which];
}

gboolean gst_jfif_is_source_meta(const GstMeta *meta)
{
    return meta->info == meta_info(SOURCE) || meta->info == meta_info(GEOMETRY);
}

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source)
{
    gst_buffer_add_meta(buffer, meta_info(GEOMETRY), &(GstJfifSource){.geometry = source.geometry});
    source.geometry = (JfifGeometry){.whole = {0}};
    gst_buffer_add_meta(buffer, meta_info(SOURCE), &source);
}

GstJfifSource gst_jfif_source_of(GstBuffer *buffer)
{
    const SourceMeta *meta = (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(SOURCE)->api),
                     *geometry =
                         (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(GEOMETRY)->api);
    GstJfifSource source = meta ? meta->source : (GstJfifSource){0};
    if (geometry)
        source.geometry = geometry->source.geometry;
    return source;
}
