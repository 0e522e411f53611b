/* SPDX-License-Identifier: MIT */
/* Working on caps one field at a time. */
#pragma once

#include <gst/video/video.h>

/* Narrows the caps to these values, given as for gst_structure_new(), if they allow them. Otherwise
 * they stay as they are. */
gboolean gst_jfif_narrow_caps(GstCaps **caps, const char *field, ...) G_GNUC_NULL_TERMINATED;

/* Narrows the caps, which must not be empty, to the preferred value if they allow it, and otherwise
 * to their own first choice. Returns the value, which lasts for ever. */
const char *gst_jfif_settle_field(GstCaps **caps, const char *field, const char *preferred);

/* The same, but a name with the preferred range and matrix, such as 1:4:0:0 for 1:4:7:1, comes
 * before the caps' first choice. NULL if `preferred` has no name. */
const char *gst_jfif_settle_colorimetry(GstCaps **caps, GstVideoColorimetry preferred);

/* Calls a function for each string that a field of the caps holds or lists, until one makes it
 * true. Returns that string, which the caps own, or NULL. */
const char *gst_jfif_find_in_field(const GstCaps *caps, const char *field,
                                   gboolean (*suits)(const char *value, gconstpointer context),
                                   gconstpointer context);

/* A copy with no colorimetry and no chroma siting. The base classes let these cross an element in a
 * caps query, which breaks links that would work, since our elements convert them. NULL and ANY
 * give NULL. */
GstCaps *gst_jfif_caps_without_colour(const GstCaps *caps);

/* Whether to add fallback caps to this answer. An upstream element that gives a filter may choose
 * by its own order, so it gets them only if none of the preferred caps match. */
gboolean gst_jfif_needs_second_choices(const GstCaps *answer, const GstCaps *filter);

/* Takes an answer that was made without colorimetry and siting, and applies the query's filter,
 * restoring those fields. */
GstCaps *gst_jfif_filter_answer(GstCaps *answer, GstCaps *filter);
/* The same on a pad that takes JPEG, where a source may have no caps of its own. */
GstCaps *gst_jfif_answer_for_jpeg(GstCaps *answer, GstCaps *filter);
