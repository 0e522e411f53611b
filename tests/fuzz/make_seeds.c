/* SPDX-License-Identifier: MIT */
/* Writes the fuzzers' first inputs into the current folder: small files of every process, streams
 * of them, and files with metadata. */
#include "fuzz/gstreamer.h"
#include "support/coding.h"
#include "support/photos.h"
#include "support/random_files.h"

#include "metadata/edit.h"
#include "metadata/gains.h"
#include "metadata/icc_tag.h"
#include "syntax/markers.h"

static void save(File *file, const char *kind, int index)
{
    g_autofree char *name = g_strdup_printf("%s-%d.jpg", kind, index);
    CHECK(g_file_set_contents(name, (const char *)file->data, (gssize)file->size, NULL));
    free_file(file);
}

static File random_picture(Random *random, int largest)
{
    Layout layout = (Layout)random_int(random, 0, LAYOUT_COUNT - 1);
    int width = random_int(random, 1, largest), height = random_int(random, 1, largest);
    return encode_pattern(random_settings(random, layout), layout, width, height, SCENE,
                          random_next(random));
}

static File tagged_picture(int index)
{
    g_autoptr(GstDateTime) date = gst_date_time_new(0, 2020, 2, 29, 12, 30, 15);
    g_autoptr(GstTagList) tags =
        index % 2
            ? gst_tag_list_new(GST_TAG_GEO_LOCATION_LATITUDE, 48.1, GST_TAG_GEO_LOCATION_LONGITUDE,
                               -3.2, GST_TAG_GEO_LOCATION_ELEVATION, 20.0,
                               GST_TAG_GEO_LOCATION_MOVEMENT_SPEED, 2.0,
                               GST_TAG_GEO_LOCATION_CAPTURE_DIRECTION, 90.0,
                               GST_TAG_GEO_LOCATION_CITY, "Brest", NULL)
            : gst_tag_list_new(GST_TAG_TITLE, "a & b", GST_TAG_COMMENT, "text", GST_TAG_DATE_TIME,
                               date, GST_TAG_USER_RATING, 4, GST_TAG_IMAGE_ORIENTATION, "rotate-90",
                               GST_TAG_IMAGE_HORIZONTAL_PPI, 72.0, GST_TAG_CAPTURING_SHUTTER_SPEED,
                               1, 60, GST_TAG_CAPTURING_FOCAL_RATIO, 2.8,
                               GST_TAG_CAPTURING_ISO_SPEED, 100, GST_TAG_CAPTURING_FLASH_FIRED,
                               TRUE, GST_TAG_CAPTURING_EXPOSURE_COMPENSATION, -0.5,
                               GST_TAG_CAPTURING_CONTRAST, "soft", NULL);
    gst_jfif_add_icc_profile(tags, TEXT("0123456789abcdefGRAYXYZ "));
    GstJfifEditResult result = {0};
    GstJfifEdit edit = {.changes = GST_JFIF_ENCODED,
                        .tags = tags,
                        .size = {4, 4},
                        .orientation = gst_jfif_orientation_in(tags),
                        .is_grey = TRUE,
                        .knows_zone = TRUE};
    g_autoptr(GByteArray) segments = g_byte_array_new();
    if (index % 3 == 0) {
        /* A maker note with a value behind it; and a city, a caption, a thumbnail and a digest. */
        gst_jfif_append_body(segments, JFIF_SEGMENT_EXIF,
                             TEXT("II*\0\x08\0\0\0\1\0\x69\x87\4\0\1\0\0\0\x1a\0\0\0\0\0\0\0"
                                  "\1\0\x7c\x92\7\0\6\0\0\0\x2c\0\0\0\0\0\0\0Makervalue"));
        gst_jfif_append_body(segments, JFIF_SEGMENT_PHOTOSHOP,
                             TEXT("8BIM\4\4\0\0\0\0\0\x0e\x1c\2\x5a\0\2ab\x1c\2\x78\0\2xy"
                                  "8BIM\4\x0c\0\0\0\0\0\2ab8BIM\4\x25\0\0\0\0\0\x10"
                                  "0123456789abcdef"));
    }
    gst_jfif_append(segments, gst_jfif_edit(&result, &edit, NULL));
    JfifEncoderInput input = {new_pattern(GRAY8, 4, 4, SCENE, 1),
                              .segments = gst_jfif_bytes_in_array(segments)};
    JfifEncoder *encoder = jfif_encoder_new(JFIF_CPU_C);
    File file = encode_with(encoder,
                            (JfifEncoderSettings){.coding.huffman = JFIF_HUFFMAN_OPTIMAL,
                                                  .thumbnail = (JfifThumbnailKind)(index / 2)},
                            input);
    jfif_encoder_free(encoder);
    free_image(&input.image);
    gst_jfif_edit_result_clear(&result);
    return file;
}

/* Headers as a scanner, a raw camera and FFmpeg write them. */
static File foreign_picture(int kind)
{
    JfifEncoderSettings settings = {.coding.mode = JFIF_MODE_LOSSLESS,
                                    .coding.precision = 9,
                                    .coding.separate_scans = kind == 1};
    File file = encode_pattern(settings, RGB, 12, 9, SCENE, 1);
    remove_segments(&file, MARKER_APP14);
    uint8_t *frame = file.data + find_marker(file, MARKER_SOF0 + 3, 0);
    if (kind == 0)
        frame[5] = frame[6] = 0;
    else if (kind == 1)
        frame[9] = 2;
    else
        insert_segment(&file, 2, MARKER_COM, TEXT("Lavc"));
    return file;
}

static File phone_photo(int index)
{
    File photo = tagged_picture(index),
         map = encode_pattern((JfifEncoderSettings){50}, GRAY8, 9, 9, SCENE, 1);
    insert_segment(&photo, 2, MARKER_APP1,
                   TEXT("http://ns.adobe.com/xmp/extension/\0"
                        "0123456789ABCDEF0123456789ABCDEF"
                        "\0\0\0\x0f\0\0\0\0<a b='/9j/AA'/>"));
    GByteArray *iso = g_byte_array_new();
    if (index % 2)
        gst_jfif_append_gains(iso, &(JfifGains){.most = {2}, .gamma = {1}, .hdr_headroom = 2});
    splice(&map, 2, 0, (JfifBytes){iso->len ? iso->data : map.data, iso->len});
    g_byte_array_unref(iso);
    File file = with_gain_map(photo, map, "g:GainMapMax='2'", TEXT("ftyp"));
    free_file(&photo), free_file(&map);
    return file;
}

int main(void)
{
    start_gstreamer();
    Random random = {1};
    for (int i = 0; i < 120; i++) {
        File file = random_picture(&random, 40);
        if (i % 12 == 0) {
            File first = copy_file(bytes_of(file));
            insert_segment(&first, 2, MARKER_APP0, TEXT("AVI1\1"));
            insert_segment(&file, 2, MARKER_APP0, TEXT("AVI1\2"));
            splice(&file, 0, 0, bytes_of(first));
            free_file(&first);
        } else if (i % 12 == 1) {
            insert_segment(&file, 2, MARKER_APP2,
                           TEXT("MPF\0II*\0\x08\0\0\0\1\0\x01\xb0\4\0\1\0\0\0\2\0\0\0"));
            append(&file, bytes_of(file));
        } else if (i % 12 == 2) {
            splice(&file, 0, 0, (JfifBytes){file.data, file.size / 2}); /* A false start. */
        } else if (i % 12 == 3) {
            memset(file.data + file.size * 3 / 4, 0, file.size - file.size * 3 / 4);
        } else if (i % 12 == 4) {
            File preview = random_picture(&random, 8);
            insert_segment(&file, 2, MARKER_APP1, TEXT("Exif\0\0"));
            insert_segment(&file, 2, MARKER_APP2,
                           TEXT("MPF\0II*\0\x08\0\0\0\2\0\x01\xb0\4\0\1\0\0\0\2\0\0\0"
                                "\x02\xb0\7\0\x20\0\0\0\x02\0\0\0"));
            append(&file, bytes_of(preview));
            free_file(&preview);
        }
        save(&file, "small", i);
    }
    /* Long enough for the Huffman lanes. */
    for (int i = 0; i < 8; i++) {
        File file = encode_pattern(
            (JfifEncoderSettings){.quality = 90, .coding.restart_interval = i % 4 * 2},
            i < 4 ? Y42B : GRAY8, 120, 72, SCENE, 1);
        save(&file, "lanes", i);
    }
    for (int i = 0; i < 3; i++) {
        File file = foreign_picture(i);
        save(&file, "foreign", i);
    }
    for (int i = 0; i < 10; i++) {
        File file = tagged_picture(i);
        save(&file, "tagged", i);
        file = phone_photo(i);
        save(&file, "phone", i);
    }
    return 0;
}
