#include "decode/mend/evidence.h"

/* One pass of a radix sort. Samples are noise, on which the branches of other sorts go wrong. */
static void sort_by_byte(int16_t *to, const int16_t *from, int count, int shift)
{
    _Static_assert(MAX_SAMPLES <= UINT8_MAX, "a byte must count the samples");
    uint8_t places[256] = {0};
    for (int i = 0; i < count; i++)
        places[(uint8_t)((from[i] - INT16_MIN) >> shift)]++;
    for (int byte = 0, place = 0; byte < 256; byte++) {
        int many = places[byte];
        places[byte] = (uint8_t)place;
        place += many;
    }
    for (int i = 0; i < count; i++)
        to[places[(uint8_t)((from[i] - INT16_MIN) >> shift)]++] = from[i];
}

int jfif_typical_value(Samples *samples)
{
    int16_t half_sorted[MAX_SAMPLES];
    sort_by_byte(half_sorted, samples->values, samples->count, 0);
    sort_by_byte(samples->values, half_sorted, samples->count, 8);
    const int16_t *values = samples->values;
    int first = 0, count = (samples->count + 1) / 2, sum = 0;
    for (int i = 1; count && i + count <= samples->count; i++)
        if (values[i + count - 1] - values[i] < values[first + count - 1] - values[first])
            first = i;
    for (int i = first; i < first + count; i++)
        sum += samples->values[i];
    return count ? nearest_multiple(sum, count) / count : 0;
}
