/* SPDX-License-Identifier: MIT */
#include "support/recoding.h"

#include <stdlib.h>

Recoded recode_with(JfifRecoder *recoder, JfifDecoderSettings reading, JfifRecoderSettings settings,
                    File file)
{
    Recoded recoded = {0};
    JfifInfo info;
    recoded.status = jfif_recoder_read(recoder, &reading, bytes_of(file), &info, &recoded.message);
    if (recoded.status == JFIF_OK)
        recoded.status = jfif_recoder_format(recoder, &settings, &recoded.format, &recoded.message);
    if (recoded.status == JFIF_OK)
        recoded.status = jfif_recoder_recode(recoder, &settings,
                                             &(JfifRecoderInput){.density = info.density,
                                                                 .thumbnail = info.thumbnail,
                                                                 .seconds = 1.0 / 25},
                                             &recoded.how, &recoded.message);
    CHECK(recoded.status == JFIF_OK || recoded.message.text[0]);
    if (recoded.status == JFIF_OK || recoded.status == JFIF_DAMAGED) {
        CHECK(recoded.how.size > 0);
        recoded.file = (File){malloc(recoded.how.size), recoded.how.size};
        jfif_recoder_write(recoder, recoded.file.data);
    }
    return recoded;
}

Recoded recode(JfifRecoderSettings settings, File file)
{
    JfifRecoder *recoder = jfif_recoder_new(jfif_cpu_detect());
    Recoded recoded = recode_with(recoder, (JfifDecoderSettings){0}, settings, file);
    jfif_recoder_free(recoder);
    return recoded;
}

JfifRecoderSettings random_coding(Random *random)
{
    JfifRecoderSettings settings = jfif_cleaning();
    settings.mode = random_int(random, JFIF_AS_INPUT, JFIF_MODE_PROGRESSIVE);
    settings.arithmetic = one_in(random, 2) ? JFIF_AS_INPUT : one_in(random, 3);
    settings.huffman =
        settings.arithmetic != 1 && one_in(random, 4) ? JFIF_HUFFMAN_OPTIMAL : JFIF_HUFFMAN_AUTO;
    settings.restart_interval = one_in(random, 3) ? random_int(random, 0, 9) : JFIF_AS_INPUT;
    settings.restart_rows = one_in(random, 5) ? random_int(random, 0, 2) : JFIF_AS_INPUT;
    return settings;
}
