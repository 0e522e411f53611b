/* SPDX-License-Identifier: MIT */
/* Written by tests/fit/fit.py. */
#include "encode/quantise/tuning.h"

const Tuning jfif_tunings[2] = {
    {
        .dc_steps = {1.794, 1.652, 1.881},
        .luma_steps = {2.101, 2.474, 2.684, 2.964, 3.605},
        .cb_steps = {2.643, 3.271, 4.229},
        .cr_steps = {2.216, 2.477, 3.360},
        .dc_response = {0.627, 0.486},
        .ac_response = {0.767, 0.772},
        .full_chroma_dc = 0.250,
        .full_chroma_ac = 0.720,
        .full_chroma_slope = -0.430,
        .chroma_sharpening = 0.693,
        .luma_prices = {-2.673, -2.343, -1.293},
        .chroma_price = -1.719,
        .price_response = 0.324,
        .dc_prices = {0.000, 0.000},
        .undershoot = 0.000,
        .surround = 0.210,
        .chroma_detail = -0.270,
    },
    {
        .dc_steps = {1.734, 1.605, 1.834},
        .luma_steps = {2.028, 2.401, 2.611, 2.991, 3.245},
        .cb_steps = {2.651, 3.219, 3.996},
        .cr_steps = {2.224, 2.425, 3.127},
        .dc_response = {0.633, 0.490},
        .ac_response = {0.774, 0.639},
        .full_chroma_dc = 0.500,
        .full_chroma_ac = 0.720,
        .full_chroma_slope = -0.500,
        .chroma_sharpening = 0.693,
        .luma_prices = {-3.542, -3.149, -2.749},
        .chroma_price = -2.525,
        .price_response = 0.328,
        .dc_prices = {-2.150, -2.150},
        .undershoot = 0.066,
        .surround = 0.360,
        .chroma_detail = -0.270,
    },
};
