/* SPDX-License-Identifier: MIT */
/* Which MCUs of a picture are lost, and why. */
#pragma once

#include "entropy/read/intervals.h"
#include "pixel/raster.h"

typedef struct {
    Frame frame; /* The level's. */
    Fault fault; /* The first one. */
    bool has_lost_mcus, out_of_memory;
    const Scan *surplus_scan; /* One that has data left over from this bit on, if any. */
    uint64_t surplus_bit;
    int surplus_count;    /* Of intervals. */
    uint64_t end_bit;     /* The farthest at which a Huffman scan has ended well. */
    uint64_t padding_bit; /* About where the first unused byte of a scan is, or UINT64_MAX. */
    Scratch is_lost;      /* A byte, 0 or 1, for each MCU. Valid only if `has_lost_mcus`. */
} DamageMap;

void jfif_damage_reset(DamageMap *map, const Frame *frame);

static inline void note_fault(DamageMap *map, Fault fault)
{
    map->fault = map->fault ? map->fault : fault;
}

/* Marks every MCU that has one of these pixels. */
void jfif_damage_mark(DamageMap *map, Rectangle area);

/* Marks all that another map of the same frame has. */
void jfif_damage_add(DamageMap *map, const DamageMap *other);

/* Marks the MCUs that scans lose. */
LossListener jfif_damage_listener(DamageMap *map);
