#include "decode/mend/evidence.h"

/* Shell's sort. The C library's may allocate. */
static void sort(int16_t *values, int count)
{
    for (int gap = 40; gap > 0; gap /= 3) {
        for (int i = gap; i < count; i++) {
            int16_t value = values[i];
            int at = i;
            for (; at >= gap && values[at - gap] > value; at -= gap)
                values[at] = values[at - gap];
            values[at] = value;
        }
    }
}

int jfif_typical_value(Samples *samples)
{
    sort(samples->values, samples->count);
    const int16_t *values = samples->values;
    int first = 0, count = (samples->count + 1) / 2, sum = 0;
    for (int i = 1; count && i + count <= samples->count; i++)
        if (values[i + count - 1] - values[i] < values[first + count - 1] - values[first])
            first = i;
    for (int i = first; i < first + count; i++)
        sum += samples->values[i];
    return count ? nearest_multiple(sum, count) / count : 0;
}
