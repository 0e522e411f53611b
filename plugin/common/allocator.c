/* SPDX-License-Identifier: MIT */
#include "common/allocator.h"

struct _GstJfifAllocator {
    GstAllocator parent;
    gboolean has_failed; /* Atomic. */
};

G_DEFINE_TYPE(GstJfifAllocator, gst_jfif_allocator, GST_TYPE_ALLOCATOR)

/* The system allocator owns the memory from then on, and frees it. */
static GstMemory *allocate(GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
    gsize mask = params->align | gst_memory_alignment;
    gsize total = params->prefix + size + params->padding;
    guint8 *block = total >= size && total + mask >= total ? g_try_malloc(total + mask) : NULL;
    if (!block) {
        g_atomic_int_set(&GST_JFIF_ALLOCATOR(allocator)->has_failed, TRUE);
        return NULL;
    }
    guint8 *data = block + (-(guintptr)block & mask);
    memset(data, 0, params->prefix);
    memset(data + params->prefix + size, 0, params->padding);
    return gst_memory_new_wrapped(params->flags, data, total, params->prefix, size, block, g_free);
}

static void gst_jfif_allocator_init(GstJfifAllocator *self)
{
    GST_ALLOCATOR(self)->mem_type = GST_ALLOCATOR_SYSMEM;
}

static void gst_jfif_allocator_class_init(GstJfifAllocatorClass *class)
{
    GST_ALLOCATOR_CLASS(class)->alloc = allocate;
}

GstAllocator *gst_jfif_allocator_new(void)
{
    return gst_object_ref_sink(g_object_new(GST_TYPE_JFIF_ALLOCATOR, NULL));
}

gboolean gst_jfif_allocator_replaces(const GstAllocator *offered)
{
    /* An application may have made another allocator the default. */
    g_autoptr(GstAllocator) usual = gst_allocator_find(NULL);
    g_autoptr(GstAllocator) system = gst_allocator_find(GST_ALLOCATOR_SYSMEM);
    return (offered ? offered : usual) == system;
}

gboolean gst_jfif_allocator_take_failure(GstAllocator *allocator)
{
    return g_atomic_int_compare_and_exchange(&GST_JFIF_ALLOCATOR(allocator)->has_failed, TRUE,
                                             FALSE);
}
