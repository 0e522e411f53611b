/* SPDX-License-Identifier: MIT */
#include "metadata/date.h"

GstDateTime *gst_jfif_parse_date(const char *text)
{
    enum { MONTH_END = 7, DAY_END = 10, MINUTE_END = 16 };
    if (!g_regex_match_simple(
            "^[1-9]\\d{3}(-\\d\\d(-\\d\\d(T\\d\\d:\\d\\d(:[0-5]\\d(\\.\\d{1,9})?)?"
            "(Z|[+-](0\\d|1[0-4]):[0-5]\\d)?)?)?)?$",
            text, G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0))
        return NULL;
    /* GLib checks the calendar, but only in a date that has all its parts. */
    static const char first_second[] = "0001-01-01T00:00:00";
    gsize length = strlen(text);
    g_autoptr(GString) whole = g_string_new(text);
    if (length <= DAY_END)
        g_string_append(whole, first_second + length);
    else if (text[MINUTE_END] != ':')
        g_string_insert(whole, MINUTE_END, ":00");
    g_autoptr(GTimeZone) zone = g_time_zone_new_local();
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(whole->str, zone);
    if (!date || length > DAY_END)
        return date ? gst_date_time_new_from_g_date_time(g_steal_pointer(&date)) : NULL;
    return gst_date_time_new_ymd(g_date_time_get_year(date),
                                 length >= MONTH_END ? g_date_time_get_month(date) : -1,
                                 length >= DAY_END ? g_date_time_get_day_of_month(date) : -1);
}

char *gst_jfif_format_date(GstDateTime *date, gboolean with_zone)
{
    if (!gst_date_time_has_time(date))
        return gst_date_time_to_iso8601_string(date);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%04d-%02d-%02dT%02d:%02d:%02d", gst_date_time_get_year(date),
                    gst_date_time_get_month(date), gst_date_time_get_day(date),
                    gst_date_time_get_hour(date), gst_date_time_get_minute(date),
                    gst_date_time_has_second(date) ? gst_date_time_get_second(date) : 0);
    float hours = gst_date_time_get_time_zone_offset(date);
    int minutes = (int)(ABS(hours) * 60 + 0.5F);
    if (with_zone)
        g_string_append_printf(text, "%c%02d:%02d", hours < 0 ? '-' : '+', minutes / 60,
                               minutes % 60);
    return g_string_free(text, FALSE);
}
