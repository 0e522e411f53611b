/* Tells the codec to give up a frame, since a flush or a state change is waiting for it. The pads'
 * own flags will not do: FLUSH_STOP clears them before it waits. */
#pragma once

#include <gst/gst.h>
#include <stdatomic.h>
#include <stdbool.h>

/* For each event on the sink pad. FLUSH_STOP is serialised, so no frame is in the codec by then. */
static inline void gst_jfif_signal_event(atomic_bool *stop, const GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START)
        *stop = true;
    else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        *stop = false;
}

/* For each change of state, before the base class makes it. */
static inline void gst_jfif_signal_state(atomic_bool *stop, GstStateChange change)
{
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY)
        *stop = true;
    else if (change == GST_STATE_CHANGE_READY_TO_PAUSED)
        *stop = false;
}
