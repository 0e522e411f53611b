/* SPDX-License-Identifier: MIT */
#include "jfif/mpf.h"

#include "base/assert.h"

/* DC-007 5.2.3 and 5.2.4. An entry starts with four bytes of attributes. */
enum { TAG_VERSION = 0xb000, TAG_COUNT, TAG_ENTRIES, TAG_OWN_NUMBER = 0xb101 };
enum { SIZE_AT = 4, OFFSET_AT = 8 };

static bool find(const JfifMpf *mpf, int tag, JfifTiffEntry *entry)
{
    return jfif_tiff_find(&mpf->tiff, mpf->tiff.first_directory, tag, entry);
}

JfifMpf jfif_mpf_read(JfifBytes body)
{
    JfifMpf mpf = {body.data ? JFIF_MPF_UNREADABLE : JFIF_MPF_NONE};
    JfifTiffEntry entry;
    if (!jfif_tiff_open(&mpf.tiff, body))
        return mpf;
    if (find(&mpf, TAG_COUNT, &entry)) {
        mpf.kind = JFIF_MPF_INDEX;
        mpf.picture_count = entry.value;
    } else if (find(&mpf, TAG_VERSION, &entry) || find(&mpf, TAG_OWN_NUMBER, &entry)) {
        mpf.kind = JFIF_MPF_ATTRIBUTES;
    }
    if (mpf.kind == JFIF_MPF_INDEX && find(&mpf, TAG_ENTRIES, &entry)) {
        mpf.first_entry = (size_t)(entry.data.data - body.data);
        mpf.entry_count = entry.data.size / JFIF_MPF_ENTRY_SIZE;
    }
    return mpf;
}

static size_t entry_at(const JfifMpf *mpf, size_t index)
{
    ASSERT(index < mpf->entry_count);
    return mpf->first_entry + index * JFIF_MPF_ENTRY_SIZE;
}

JfifMpfEntry jfif_mpf_entry(const JfifMpf *mpf, size_t index)
{
    return (JfifMpfEntry){jfif_tiff_read(&mpf->tiff, entry_at(mpf, index) + SIZE_AT, 4),
                          jfif_tiff_read(&mpf->tiff, entry_at(mpf, index) + OFFSET_AT, 4)};
}

void jfif_mpf_set_entry(const JfifMpf *mpf, uint8_t *body, size_t index, JfifMpfEntry entry)
{
    jfif_tiff_store(&mpf->tiff, body + entry_at(mpf, index) + SIZE_AT, 4, entry.size);
    jfif_tiff_store(&mpf->tiff, body + entry_at(mpf, index) + OFFSET_AT, 4, entry.offset);
}
