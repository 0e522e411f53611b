/* Runs real pipelines and other programs, and keeps what comes out. */
#pragma once

#include "support/coding.h"

#include <gst/app/app.h>
#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#define ELEMENT_TEST(name)                                                                         \
    static void name##_body(void);                                                                 \
    GST_START_TEST(name)                                                                           \
    {                                                                                              \
        name##_body();                                                                             \
    }                                                                                              \
    GST_END_TEST                                                                                   \
    static void add_##name(TCase *test_case)                                                       \
    {                                                                                              \
        tcase_add_test(test_case, name);                                                           \
    }                                                                                              \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        register_element_test(__FILE__, add_##name);                                               \
    }                                                                                              \
    static void name##_body(void)

void register_element_test(const char *file, void (*add)(TCase *test_case));

/* For a test that cannot avoid a leak in another project. */
extern bool ignore_leaks;

#define JFIF_COLOUR "colorimetry=1:4:0:0,chroma-site=jpeg"
#define FRAMED "image/jpeg,framerate=25/1"
#define FRAME_TIME (GST_SECOND / 25)

typedef struct {
    GstElement *pipeline;
    GPtrArray *samples;
    GstTagList *tags; /* The last that reached the sink. */
    int tag_events, warnings;
    char *error, *warning;
} Run;

void free_run(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, free_run)

/* The description's output, if it ends in "!", is kept. An appsrc must be named src. */
Run *prepare(const char *format, ...) G_GNUC_PRINTF(1, 2);
Run *finish(Run *run);
#define launch(...) finish(prepare(__VA_ARGS__))

/* Pushes a buffer for each file, at 25 frames a second. With no caps they are a byte stream. */
Run *feed(const char *caps, const File *files, int count, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
void push_files(Run *run, const char *caps, const File *files, int count);

/* Borrowed from the run. */
GstElement *element(const Run *run, const char *name);
GstBuffer *buffer_at(const Run *run, int index);
gboolean caps_match(const Run *run, int index, const char *caps);

void expect_frames(const Run *run, int count);
void expect_error(const Run *run, const char *words);
gboolean is_corrupted(GstBuffer *buffer);
guint64 stat_of(GstElement *decoder, const char *name);

/* Copies, which last as long as the test. */
File file_at(const Run *run, int index);
JfifImage *image_at(const Run *run, int index);
JfifImage *keep_image(JfifImage image);
File keep_file(File file);
GstBuffer *buffer_of(File file);

File sample_jpeg(Layout layout, int width, int height, int seed);

/* Says so, if an optional element is missing. */
gboolean have_element(const char *name);

/* The test has a folder of its own, and runs in it. */
void write_file(const char *name, File file);
File read_file(const char *name);
/* Runs a shell command that must succeed, and returns what it printed. */
const char *shell(const char *format, ...) G_GNUC_PRINTF(1, 2);
void write_ppm(const char *name, const JfifImage *image);
/* Grey or RGB, at 8 bits if it has up to 8, and otherwise at 16. */
JfifImage *read_pnm(const char *name);

void enter_test_folder(void);
void leave_test_folder(void);
