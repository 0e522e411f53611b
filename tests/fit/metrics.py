# SPDX-License-Identifier: MIT
"""Butteraugli and SSIMULACRA 2, without a process for each picture."""

from __future__ import annotations

import ctypes
import functools
import io
import os
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
NAMES = ("SSIMULACRA 2", "Butteraugli")


@functools.cache
def own_library() -> ctypes.CDLL:
    library = ctypes.CDLL(f"{os.environ.get('JFIF_BUILD', ROOT / 'build')}/tests/libfitting.so")
    library.ssimulacra2_prepare.restype = ctypes.c_void_p
    library.ssimulacra2_error.restype = ctypes.c_double
    library.encode_tuned.restype = ctypes.c_size_t
    return library


@functools.cache
def libjxl() -> tuple[ctypes.CDLL, ctypes.c_void_p]:
    """Debian's libjxl 0.7, set up as its butteraugli_main is."""
    library = ctypes.CDLL("libjxl.so.0.7")
    library.JxlButteraugliApiCreate.restype = ctypes.c_void_p
    library.JxlButteraugliCompute.restype = ctypes.c_void_p
    library.JxlButteraugliResultGetDistance.restype = ctypes.c_float
    api = ctypes.c_void_p(library.JxlButteraugliApiCreate(None))
    library.JxlButteraugliApiSetIntensityTarget(api, ctypes.c_float(80))
    return library, api


def butteraugli(original: Image.Image, decoded: Image.Image) -> float:
    """The distance, by its 3-norm."""
    library, api = libjxl()
    three_bytes = (ctypes.c_uint32 * 6)(3, 2)
    size = ctypes.c_size_t(3 * original.width * original.height)
    result = ctypes.c_void_p(library.JxlButteraugliCompute(
        api, *original.size, three_bytes, original.tobytes(), size, three_bytes, decoded.tobytes(),
        size))
    distance = library.JxlButteraugliResultGetDistance(result, ctypes.c_float(3))
    library.JxlButteraugliResultDestroy(result)
    return float(distance)


def ms_ssim(original: Image.Image, decoded: Image.Image) -> float:
    """Of luma, with the window and the five weights of Wang, Simoncelli and Bovik (2003)."""
    window = np.exp(-np.arange(-5, 6) ** 2 / 4.5)

    def blur(plane: np.ndarray) -> np.ndarray:
        for axis in (0, 1):
            plane = sliding_window_view(plane, len(window), axis) @ (window / window.sum())
        return plane

    x, y = (np.asarray(picture.convert("F"), float) for picture in (original, decoded))
    score = 1.0
    for scale, weight in enumerate((0.0448, 0.2856, 0.3001, 0.2363, 0.1333)):
        mean_x, mean_y = blur(x), blur(y)
        product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
        term = (2 * (blur(x * y) - product) + 7.65**2) / (blur(x * x + y * y) - squares + 7.65**2)
        if scale == 4:
            term *= (2 * product + 2.55**2) / (squares + 2.55**2)
        score *= term.mean() ** weight
        x, y = (sliding_window_view(plane, (2, 2))[::2, ::2].mean((2, 3)) for plane in (x, y))
    return score


class Judge:
    """Compares JPEG files with one RGB picture."""

    def __init__(self, original: Image.Image) -> None:
        self.original = original
        self.prepared = ctypes.c_void_p(
            own_library().ssimulacra2_prepare(original.tobytes(), *original.size))

    def __del__(self) -> None:
        own_library().ssimulacra2_free(self.prepared)

    def measure(self, jpeg: bytes) -> np.ndarray:
        """Logarithms: of the size, of 100 less the SSIMULACRA 2 score, and of the distance."""
        decoded = Image.open(io.BytesIO(jpeg)).convert("RGB")
        error = own_library().ssimulacra2_error(self.prepared, decoded.tobytes())
        shortfall = 10 * np.polyval([6.248497e-5, -0.02088452, 2.326766, 0], error) ** 0.6276336
        distance = butteraugli(self.original, decoded)
        return np.log([len(jpeg), float(shortfall) + 1e-3, distance + 1e-4])


def log_size_ratio(ours: np.ndarray, peer: np.ndarray, metric: int) -> float:
    """The mean gap in log size between two curves, over the distances that both cover."""
    curves = [curve[np.argsort(curve[:, metric])].T for curve in (ours, peer)]
    span = np.linspace(max(c[metric][0] for c in curves), min(c[metric][-1] for c in curves))
    first, second = (np.interp(span, curve[metric], curve[0]) for curve in curves)
    return float(np.mean(first - second))
