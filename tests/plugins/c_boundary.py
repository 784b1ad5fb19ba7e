"""Calls a plugin through incell/abi.h, with no engine between."""

import ctypes as c
import os
from collections import namedtuple
from pathlib import Path

import numpy as np

BUILD = Path(os.environ.get("INCELL_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))
FOLDERS = ["lib/incell/plugins", "tests/twins", "tests/sdk"]
KINDS = ["shock", "contact", "fan"]
OUTCOMES = ["solved", "vacuum", "resonant", "not genuinely nonlinear", "not hyperbolic", "none"]

Wave = namedtuple("Wave", "family kind speeds left right raw")


def struct(*groups):
    fields = [(name, kind) for names, kind in groups for name in names.split()]
    return type("Struct", (c.Structure,), {"_fields_": fields})


Parameter = struct(("name text", c.c_char_p), ("default low high", c.c_double), ("_", c.c_uint64))
Family = struct(("name text", c.c_char_p), ("legs", c.c_int64))
Setup = struct(
    ("version size", c.c_uint32), ("parameters", c.c_void_p), ("path width vary", c.c_int32)
)
Block = struct(("data", c.c_void_p), ("stride", c.c_int64))
RawWave = struct(
    ("family kind", c.c_int32), ("speeds", c.c_double * 2), ("left right", c.c_double * 64)
)
Table = struct(
    ("version size", c.c_uint32),
    ("name summary solver", c.c_char_p),
    ("unknowns variable_count set_count parameter_count path_count conserved_count", c.c_int32),
    ("variables sets", c.c_void_p),
    ("parameters", c.POINTER(Parameter)),
    ("paths", c.POINTER(Family)),
    ("conserved", c.POINTER(c.c_double)),
    ("create destroy", c.c_void_p),
    ("last_error", c.CFUNCTYPE(c.c_char_p)),
    ("matrix", c.c_void_p),
    ("find", c.CFUNCTYPE(c.c_void_p, c.c_void_p, c.c_char_p, c.POINTER(c.c_int32))),
    ("flags", c.c_uint64),
    ("resized", c.c_void_p),
    ("on_flat_bed", c.CFUNCTYPE(c.c_void_p)),
)


def vector_widths():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = [set(), {"avx2"}, {"avx512f", "avx512dq", "avx512vl"}]
    return [width for width, needed in enumerate(needs) if needed <= flags]


def to_c(value):
    if isinstance(value, list | tuple | np.ndarray):
        return np.ascontiguousarray(value, dtype=float).ctypes.data_as(c.c_void_p)
    return c.c_double(value) if isinstance(value, float) else value


def as_block(rows):
    return Block(rows.ctypes.data, rows.shape[1])


class Model:
    """Blocks are arrays with a row for each variable."""

    def __init__(self, name, path=None, width=0, **parameters):
        file = next(f for folder in FOLDERS if (f := BUILD / folder / f"{name}.so").exists())
        entry = c.CDLL(str(file)).incell_plugin
        entry.restype = c.POINTER(Table)
        self.table = table = entry().contents
        if table.on_flat_bed:
            self.table = table = Table.from_address(table.on_flat_bed())
        self.size = table.unknowns
        self.conserved = np.reshape(
            table.conserved[: table.conserved_count * self.size], (-1, self.size)
        )
        declared = table.parameters[: table.parameter_count]
        values = np.array([parameters.get(p.name.decode(), p.default) for p in declared], float)
        paths = [family.name.decode() for family in table.paths[: table.path_count]]
        setup = Setup(
            2, c.sizeof(Setup), values.ctypes.data, paths.index(path) if path else 0, width
        )
        self.handle = c.c_void_p()
        self.invoke(table.create, c.byref(setup), c.byref(self.handle))

    def invoke(self, address, *arguments):
        if c.CFUNCTYPE(c.c_int32)(address)(*map(to_c, arguments)) != 0:
            raise RuntimeError(self.table.last_error().decode())

    def find(self, ability):
        if ability == "matrix":
            return self.table.matrix
        return self.table.find(self.handle, ability.encode(), c.c_int32())

    def call(self, ability, *arguments):
        self.invoke(self.find(ability), self.handle, *arguments)

    def vector(self, ability, *arguments):
        result = np.zeros(self.size)
        self.call(ability, *arguments, result)
        return result

    def matrix(self, ability, *arguments):
        result = np.zeros((self.size, self.size))
        self.call(ability, *arguments, result)
        return result

    def spectrum(self, ability, *arguments):
        speeds, vectors = np.zeros(self.size), np.zeros((self.size, self.size))
        self.call(ability, *arguments, speeds, vectors)
        return speeds, vectors

    def riemann(self, left, right):
        room, count, outcome = (RawWave * (2 * self.size))(), c.c_int32(), c.c_int32()
        self.call("riemann", left, right, room, c.byref(count), c.byref(outcome))
        return OUTCOMES[outcome.value], [self.read_wave(raw) for raw in room[: count.value]]

    def read_wave(self, raw):
        left, right = np.array(raw.left[: self.size]), np.array(raw.right[: self.size])
        return Wave(raw.family, KINDS[raw.kind], raw.speeds[:], left, right, raw)

    def fan(self, wave, speed):
        return self.vector("fan", c.byref(wave.raw), speed)

    def block(self, ability, *inputs, outputs=1, between=(), after=()):
        inputs = [np.array(rows, dtype=float, order="C") for rows in inputs]
        results = [np.zeros_like(inputs[0]) for _ in range(outputs)]
        count = c.c_int64(inputs[0].shape[1])
        self.call(ability, count, *map(as_block, inputs), *between, *map(as_block, results), *after)
        return np.array(results) if outputs > 1 else (results or inputs)[0]

    def fluctuations(self, solver, left, right):
        """Also checks that declined edges, and only they, are announced."""
        declined = c.c_int32()
        parts = self.block(
            f"{solver}_fluctuations", left, right, outputs=2, after=[c.byref(declined)]
        )
        assert declined.value == np.isnan(parts[0, 0]).any()
        return parts

    def survey(self, states):
        fastest = np.zeros(np.shape(states)[1])
        self.block("survey", states, outputs=0, after=[fastest])
        return fastest
