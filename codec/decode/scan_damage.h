/* Turns the MCUs that a scan loses into lost cells of the output. */
#pragma once

#include "decode/damage_map.h"

typedef struct {
    DamageMap *map;
    const Frame *frame;
    const Scan *scan;
} ScanDamage;

/* `damage` must outlive the listener. */
LossListener jfif_damage_listener(ScanDamage *damage);
