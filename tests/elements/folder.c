/* SPDX-License-Identifier: MIT */
#include "elements/folder.h"

#include <glib/gstdio.h>

static GPtrArray *kept_memory, *kept_images;
static char *folder;

static void free_kept_image(gpointer image)
{
    free_image(image);
    g_free(image);
}

void enter_test_folder(void)
{
    kept_memory = g_ptr_array_new_with_free_func(free);
    kept_images = g_ptr_array_new_with_free_func(free_kept_image);
    folder = g_dir_make_tmp("jfif-test-XXXXXX", NULL);
    CHECK(folder && g_chdir(folder) == 0);
}

void leave_test_folder(void)
{
    g_autoptr(GDir) listing = g_dir_open(".", 0, NULL);
    for (const char *name; (name = g_dir_read_name(listing));)
        g_unlink(name);
    CHECK(g_chdir("/") == 0 && g_rmdir(folder) == 0);
    g_free(folder);
    g_ptr_array_unref(kept_memory);
    g_ptr_array_unref(kept_images);
}

File keep_file(File file)
{
    g_ptr_array_add(kept_memory, file.data);
    return file;
}

JfifImage *keep_image(JfifImage image)
{
    JfifImage *kept = g_memdup2(&image, sizeof image);
    g_ptr_array_add(kept_images, kept);
    return kept;
}

void write_file(const char *name, File file)
{
    (void)remove(name); /* GLib 2.74 does not truncate it. */
    CHECK(g_file_set_contents_full(name, (const char *)file.data, (gssize)file.size,
                                   G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

File read_file(const char *name)
{
    File file;
    CHECK(g_file_get_contents(name, (char **)&file.data, &file.size, NULL));
    return keep_file(file);
}

const char *shell(const char *format, ...)
{
    FORMAT_ARGUMENTS(command, format);
    g_autofree char *script = g_strdup_printf("exec 2>&1; %s", command);
    char *output;
    int status;
    CHECK(g_spawn_sync(NULL, (char *[]){"/bin/sh", "-c", script, NULL}, NULL,
                       G_SPAWN_LEAVE_DESCRIPTORS_OPEN, NULL, NULL, &output, NULL, &status, NULL));
    g_ptr_array_add(kept_memory, output);
    if (status != 0)
        g_print("# %s: %s\n", command, output);
    CHECK(status == 0);
    return output;
}
