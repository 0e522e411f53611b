#include "decode/mend/stale_tail.h"

/* FNV-1a */
static uint64_t hash_of(const uint8_t *bytes, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return hash;
}

bool jfif_note_ending(Endings *endings, const FrameData *frame)
{
    enum { HASHED_SIZE = 48 };
    ScanData data = scan_data(frame->data, &frame->scans[frame->scan_count - 1].extent);
    size_t end = segment_end_byte(&data, data.extent.segment_count - 1),
           size = min_size(end - data.extent.start, HASHED_SIZE);
    memmove(endings->hashes + 1, endings->hashes,
            sizeof endings->hashes - sizeof endings->hashes[0]);
    endings->hashes[0].start = hash_of(data.bytes + data.extent.start, size);
    endings->hashes[0].end = hash_of(data.bytes + end - size, size);
    bool is_old = false, is_own = false;
    for (int i = 1; i < KEPT_ENDINGS; i++) {
        bool ends_alike = endings->hashes[i].end == endings->hashes[0].end;
        is_old |= ends_alike;
        is_own |= ends_alike && endings->hashes[i].start == endings->hashes[0].start;
    }
    return is_old && !is_own && endings->hashes[2].end &&
           endings->hashes[1].end != endings->hashes[2].end;
}
