#include "metadata/source_meta.h"

#include "metadata/exif.h"
#include "metadata/xmp.h"

typedef struct {
    GstMeta meta;
    GstJfifSource source;
} SourceMeta;

static JfifBytes copy_into(guint8 **room, JfifBytes bytes)
{
    JfifBytes copy = {*room, bytes.size};
    if (bytes.size)
        memcpy(*room, bytes.data, bytes.size);
    *room += bytes.size;
    return copy;
}

GstJfifSegments *gst_jfif_segments_new(const JfifMetadata *metadata)
{
    gsize size = metadata->exif.size + metadata->xmp.size + metadata->photoshop.size;
    if (size == 0)
        return NULL;
    GstJfifSegments *segments = g_atomic_rc_box_alloc(sizeof *segments + size);
    guint8 *room = (guint8 *)(segments + 1);
    segments->exif = copy_into(&room, metadata->exif);
    segments->xmp = copy_into(&room, metadata->xmp);
    segments->photoshop = copy_into(&room, metadata->photoshop);
    segments->exif_tags = gst_jfif_exif_tags(metadata->exif);
    segments->xmp_tags = gst_jfif_xmp_tags(metadata->xmp);
    segments->marks_adobe_rgb = gst_jfif_exif_marks_adobe_rgb(metadata->exif);
    return segments;
}

GstJfifSegments *gst_jfif_segments_ref(GstJfifSegments *segments)
{
    return g_atomic_rc_box_acquire(segments);
}

static void clear_segments(gpointer box)
{
    GstJfifSegments *segments = box;
    gst_tag_list_unref(segments->exif_tags);
    gst_tag_list_unref(segments->xmp_tags);
}

void gst_jfif_segments_unref(GstJfifSegments *segments)
{
    g_atomic_rc_box_release_full(segments, clear_segments);
}

static gboolean init_meta(GstMeta *meta, gpointer source, GstBuffer *buffer)
{
    (void)buffer;
    SourceMeta *own = (SourceMeta *)meta;
    own->source = source ? *(GstJfifSource *)source : (GstJfifSource){0};
    if (own->source.segments)
        gst_jfif_segments_ref(own->source.segments);
    if (own->source.tags)
        gst_tag_list_ref(own->source.tags);
    return TRUE;
}

static void free_meta(GstMeta *meta, GstBuffer *buffer)
{
    (void)buffer;
    g_clear_pointer(&((SourceMeta *)meta)->source.segments, gst_jfif_segments_unref);
    gst_clear_tag_list(&((SourceMeta *)meta)->source.tags);
}

/* It holds whatever has been done to the pixels. */
static gboolean copy_meta(GstBuffer *to, GstMeta *meta, GstBuffer *from, GQuark kind, gpointer how)
{
    (void)from, (void)kind, (void)how;
    return gst_buffer_add_meta(to, meta->info, &((SourceMeta *)meta)->source) != NULL;
}

/* The second has tags, so a filter that turns or crops leaves it behind, and a scaler does not. */
enum { SOURCE, FRAMING, META_COUNT };

static gpointer register_metas(gpointer unused)
{
    (void)unused;
    static const GstMetaInfo *infos[META_COUNT];
    const char *tags[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
                          GST_META_TAG_VIDEO_ORIENTATION_STR, NULL};
    infos[SOURCE] = gst_meta_register(
        gst_meta_api_type_register("GstJfifSourceMetaAPI", (const char *[]){NULL}),
        "GstJfifSourceMeta", sizeof(SourceMeta), init_meta, free_meta, copy_meta);
    infos[FRAMING] = gst_meta_register(gst_meta_api_type_register("GstJfifFramingMetaAPI", tags),
                                       "GstJfifFramingMeta", sizeof(SourceMeta), init_meta,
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
    return meta->info == meta_info(SOURCE) || meta->info == meta_info(FRAMING);
}

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source)
{
    gst_buffer_add_meta(buffer, meta_info(FRAMING), &(GstJfifSource){.framing = source.framing});
    source.framing = (GstJfifFraming){0};
    gst_buffer_add_meta(buffer, meta_info(SOURCE), &source);
}

GstJfifSource gst_jfif_source_of(GstBuffer *buffer)
{
    const SourceMeta *meta = (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(SOURCE)->api),
                     *framing = (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(FRAMING)->api);
    GstJfifSource source = meta ? meta->source : (GstJfifSource){0};
    if (framing)
        source.framing = framing->source.framing;
    return source;
}
