/* Written by tests/fit/fit.py. */
#include "encode/tuning.h"

const Tuning jfif_tunings[2] = {
    {.dc_step = {1.9, 2.0, 1.9},
     .ac_step = {2.3, 2.6, 2.4},
     .dc_response = {0.7, 0.7},
     .ac_response = {0.8, 0.8},
     .slope = {0.8, 0.8},
     .chroma_sharpening = 0.1,
     .thrift = {-2.2, -2.2},
     .own_detail = 0.3,
     .least_nearby_detail = 0.3,
     .chroma_masking = 0.5,
     .rounding = 0.2},
    {.dc_step = {1.9, 2.0, 1.9},
     .ac_step = {2.3, 2.6, 2.4},
     .dc_response = {0.7, 0.7},
     .ac_response = {0.8, 0.8},
     .slope = {0.8, 0.8},
     .chroma_sharpening = 0.1,
     .thrift = {-3.3, -3.3},
     .own_detail = 0.3,
     .least_nearby_detail = 0.3,
     .chroma_masking = 0.5},
};
