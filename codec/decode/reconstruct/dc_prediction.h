/* Turns the DC differences in a band's batch into DCs, and keeps what the traces want of them. */
#pragma once

#include "decode/reconstruct/band.h"

/* For so many MCUs of the batch, which is in this strip. */
void jfif_undo_dc_predictions(Band *band, int strip, int mcus);
