/* SPDX-License-Identifier: MIT */
/* The element "camera": a source of MJPEG with a list of modes, which negotiates as v4l2src does.
 */
#pragma once

void register_camera(void);
