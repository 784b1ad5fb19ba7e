"""Problems and exact values that the tests of rivers share."""

import numpy as np

G = 9.81


def reach(model, length, cells, state, left, right, end, **tables):
    return {
        "model": model,
        "mesh": {"x_min": 0, "x_max": length, "cells": cells},
        "initial": state if "states" in state or "file" in state else {"states": [state]},
        "boundary": {"left": left, "right": right},
        "time": {"end": end},
    } | tables


def sloping(points, length, slope):
    """The same section at both ends of a reach."""
    return {
        x: [(offset, level + slope * (length - x), *rest) for offset, level, *rest in points]
        for x in (0, length)
    }


def rectangle(width, bed, wall=20):
    return [(0, bed + wall), (0, bed), (width, bed), (width, bed + wall)]


def rough_sections(seed, length, count, slope=0.0):
    """Irregular valleys with islands and pools, at irregular places."""
    rng = np.random.default_rng(seed)
    sections = {}
    for x in [0, *np.sort(rng.uniform(0, length, count - 2)), length]:
        offsets = np.cumsum(rng.uniform(0.5, 5, 9))
        levels = np.array([6, 1, 0.5, 0.2, 0, 0.2, 0.5, 1, 6]) + rng.uniform(0, 0.8, 9)
        levels += slope * (length - x) + rng.uniform(0, 0.7)
        sections[x] = list(zip(offsets, levels, strict=True))
    return sections


def root(function, low, high):
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low
