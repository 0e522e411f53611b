/* SPDX-License-Identifier: MIT */
/* Files that users take for JPEG, so that a message can say what they really are. */
#pragma once

#include "jfif/bytes.h"
#include "jfif/status.h"

#include <stdbool.h>

/* Names the format of data that starts like a well-known file other than a T.81 picture. */
bool jfif_name_foreign_format(JfifBytes opening, JfifMessage *message);
