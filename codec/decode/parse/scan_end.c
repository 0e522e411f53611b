#include "decode/parse/scan_end.h"

#include "entropy/read/count_mcus.h"

typedef struct {
    ScanSource source;
    const CodedScan *scan;
} LocatedScan;

static LocatedScan latest_scan(const Picture *picture)
{
    const CodedFrame *frame = picture_frame(picture, picture->frame_count - 1);
    return (LocatedScan){{&frame->header, &picture->data, NULL},
                         frame_scan(picture, frame, frame->scan_count - 1)};
}

/* Whether the data holds every MCU, and how many bytes more. */
static bool holds_every_mcu(LocatedScan at, const JfifThreads *threads, size_t *spare_bytes)
{
    if (!can_count_mcus(at.source.frame, &at.scan->header))
        return false;
    int64_t mcus = scan_mcus(at.source.frame, &at.scan->header);
    McuCount count = jfif_count_mcus(&at.source, at.scan, mcus, threads);
    *spare_bytes = count.spare_bytes;
    return count.mcus == mcus;
}

static bool ends_with_its_last_mcu(LocatedScan at, const JfifThreads *threads)
{
    size_t spare_bytes;
    return holds_every_mcu(at, threads, &spare_bytes) && !spare_bytes;
}

/* A table's first code is all zeros. In the standard luma AC table, a run of those means -1 in
 * every coefficient, which no photo has. In a table made for a flat picture it may well be EOB. */
static bool zeros_mean_noise(LocatedScan at)
{
    const Frame *frame = at.source.frame;
    if (frame->process != PROCESS_SEQUENTIAL || frame->arithmetic)
        return false;
    for (int part = 0; part < at.scan->header.part_count; part++)
        if (at.scan->huffman[part][TABLE_AC].symbols[0] != 0)
            return true;
    return false;
}

void jfif_drop_zero_padding(Picture *picture, const JfifThreads *threads)
{
    /* Some stay, since the last blocks of a whole picture can end in a few zero bits. */
    enum { LONG_RUN = 16, KEPT = 4 };
    LocatedScan at = latest_scan(picture);
    size_t zeros = jfif_count_final_zeros(&picture->data, &at.scan->extent);
    if (zeros < LONG_RUN)
        return;
    /* Zeros are data on two of three signs: they make sense, a marker follows, they fit exactly. */
    int signs = !zeros_mean_noise(at) + at.scan->extent.closed;
    if (signs == 0 || (signs == 1 && !ends_with_its_last_mcu(at, threads)))
        jfif_drop_final_bytes(&picture->data, zeros - KEPT);
}

/* Near enough to the largest that no real picture has it. */
enum { OBVIOUS_STAND_IN = 65000 };

/* Video never has such a shape, so a frame that has lost a packet cannot change size. */
bool jfif_is_stand_in_height(const Frame *frame)
{
    enum { TALLER_THAN_VIDEO = 4096 };
    return frame->height == 0 || frame->height >= OBVIOUS_STAND_IN ||
           (frame->height > TALLER_THAN_VIDEO && frame->height > 2 * frame->width);
}

int jfif_count_height(const Picture *picture, const JfifThreads *threads)
{
    const CodedFrame *coded = picture_frame(picture, 0);
    const CodedScan *scan = frame_scan(picture, coded, 0);
    Frame frame = coded->header;
    if (!can_count_mcus(&frame, &scan->header))
        return coded->header.height;
    frame.height = frame.height ? frame.height : MAX_DIMENSION;
    int64_t declared = scan_mcus(&frame, &scan->header);
    int64_t mcus =
        jfif_count_mcus(&(ScanSource){&frame, &picture->data, NULL}, scan, declared, threads).mcus;
    int columns = scan_columns(&frame, &scan->header);
    bool ends_with_a_row = mcus % columns == 0 && scan->extent.closed;
    bool is_obvious = coded->header.height == 0 || frame.height >= OBVIOUS_STAND_IN;
    if (mcus < columns || mcus == declared || !(ends_with_a_row || is_obvious))
        return coded->header.height;
    /* Otherwise the page was cut short, and the row that it lacks makes it count as damaged. */
    int rows = (int)(mcus / columns) + !ends_with_a_row;
    int units_down =
        scan->header.part_count > 1 ? 1 : frame.components[scan->header.parts[0].component].v;
    return min_int(rows * unit_side(&frame) * frame.max_v / units_down, frame.height);
}

bool jfif_has_all_data(const Picture *picture, const JfifThreads *threads)
{
    size_t spare_bytes;
    LocatedScan at = latest_scan(picture);
    return !picture->lacks_scans &&
           (at.scan->extent.closed || holds_every_mcu(at, threads, &spare_bytes));
}
