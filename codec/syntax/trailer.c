#include "syntax/trailer.h"

#include "jfif/tiff.h"
#include "syntax/app_segments.h"

/* CIPA DC-007 5.2.3. An entry's offset counts from the TIFF header. The first is the photo's own.
 */
static void read_mpf(Mpf *mpf, JfifBytes bytes, uint64_t offset)
{
    enum { TAG_VERSION = 0xb000, TAG_COUNT, TAG_ENTRIES, TAG_OWN_NUMBER = 0xb101, ENTRY_SIZE = 16 };
    JfifTiff tiff;
    JfifTiffEntry count, entries = {0};
    mpf->kind = MPF_UNREADABLE;
    mpf->further_pictures = 1;
    if (!jfif_tiff_open(&tiff, bytes))
        return;
    if (!jfif_tiff_find(&tiff, tiff.first_directory, TAG_COUNT, &count)) {
        if (jfif_tiff_find(&tiff, tiff.first_directory, TAG_VERSION, &count) ||
            jfif_tiff_find(&tiff, tiff.first_directory, TAG_OWN_NUMBER, &count))
            *mpf = (Mpf){.kind = MPF_ATTRIBUTES};
        return;
    }
    mpf->kind = MPF_INDEX;
    mpf->further_pictures = count.value ? count.value - 1 : 0;
    jfif_tiff_find(&tiff, tiff.first_directory, TAG_ENTRIES, &entries);
    for (size_t at = ENTRY_SIZE;
         at + ENTRY_SIZE <= entries.data.size && mpf->entry_count < MAX_MPF_ENTRIES;
         at += ENTRY_SIZE, mpf->entry_count++) {
        mpf->entries[mpf->entry_count].size = jfif_tiff_read(&tiff, entries.value + at + 4, 4);
        mpf->entries[mpf->entry_count].start =
            offset + jfif_tiff_read(&tiff, entries.value + at + 8, 4);
    }
}

void jfif_note_segment(Sighting *sighting, int code, JfifBytes payload, uint64_t offset)
{
    Frame frame;
    /* Noise has its share of SOF markers, but hardly a whole header that makes sense. */
    if ((is_frame_start(code) || code == MARKER_DHP) && !sighting->has_frame &&
        jfif_parse_frame(&frame, code, payload, &(JfifMessage){{0}}) == JFIF_OK &&
        payload.size == 6 + 3 * (size_t)frame.component_count) {
        sighting->has_frame = true;
        sighting->height = frame.height;
        sighting->width = frame.width;
    }
    sighting->has_sof_or_sos |= is_frame_start(code) || code == MARKER_SOS;
    sighting->has_tables |= code == MARKER_DQT || code == MARKER_DHT || code == MARKER_DAC;
    sighting->has_exif |= code == MARKER_APP1 && starts_with(payload, exif_id, sizeof exif_id);
    if (code == MARKER_APP2 && !sighting->mpf.kind && starts_with(payload, mpf_id, sizeof mpf_id))
        read_mpf(&sighting->mpf, skip_bytes(payload, sizeof mpf_id), offset + sizeof mpf_id);
}

static bool is_smaller(const Sighting *sighting, const Sighting *photo)
{
    return sighting->height &&
           (int64_t)sighting->width * sighting->height < (int64_t)photo->width * photo->height;
}

/* An editor may strip the further pictures and leave the index, so that the next file lies just
 * where it says. Or it may move them. So one of offset and size is not enough, unless the picture
 * is small. */
static bool is_listed(const Sighting *photo, const Sighting *sighting)
{
    enum { MOST_PADDING = 3 };
    const Mpf *mpf = &photo->mpf;
    for (int i = 0; i < mpf->entry_count; i++) {
        uint64_t size = mpf->entries[i].size;
        bool is_there = mpf->entries[i].start == sighting->start && sighting->size <= size;
        bool fills_it = sighting->size <= size && size - sighting->size <= MOST_PADDING;
        if (is_there + fills_it + is_smaller(sighting, photo) >= 2)
            return true;
    }
    return false;
}

static bool is_further_picture(const Sighting *photo, const Sighting *sighting, bool has_rate)
{
    const Mpf *mpf = &photo->mpf;
    if (sighting->mpf.kind)
        return sighting->mpf.kind == MPF_ATTRIBUTES && mpf->kind && mpf->kind != MPF_ATTRIBUTES;
    if (mpf->entry_count)
        return is_listed(photo, sighting);
    /* With no more to go by, whatever follows is taken for them, unless it is plainly a photo. */
    return mpf->further_pictures && !sighting->has_exif && (mpf->kind == MPF_INDEX || !has_rate);
}

/* For what has no frame header. A frame of video that is cut so short should still be reported. */
static bool is_noise(const Sighting *photo, const Sighting *sighting)
{
    bool opens_well = sighting->opening[2] == 0xff && has_length(sighting->opening[3]);
    bool is_tables_only =
        opens_well && sighting->has_tables && !sighting->has_sof_or_sos && sighting->has_eoi;
    bool is_like_video =
        !photo->has_exif && memcmp(photo->opening, sighting->opening, OPENING_SIZE) == 0;
    return !is_tables_only && !is_like_video;
}

bool jfif_is_trailer(const Sighting *photo, const Sighting *sighting,
                     const JfifSplitterSettings *settings)
{
    if (!photo->has_frame || sighting->starts_file)
        return false;
    if (settings->pictures == JFIF_PICTURES_FIRST)
        return true;
    if (!sighting->has_frame)
        return !settings->has_frame_rate && is_noise(photo, sighting);
    if (settings->pictures == JFIF_PICTURES_ALL)
        return false;
    bool is_preview = (photo->has_exif || photo->mpf.kind) && !sighting->has_exif &&
                      !sighting->mpf.kind && is_smaller(sighting, photo);
    return is_further_picture(photo, sighting, settings->has_frame_rate) ||
           (is_preview && !settings->has_frame_rate);
}

bool jfif_may_become_trailer(const Sighting *photo, const Sighting *sighting,
                             const JfifSplitterSettings *settings)
{
    return photo->mpf.kind || (photo->has_frame && !sighting->has_frame) ||
           jfif_is_trailer(photo, sighting, settings);
}
