"""The tests that a matching spends its time in, each on 16 points or boxes at once.

numba does not turn a loop with branches into vector instructions, so these are written as LLVM
vectors, which every processor runs at its own width. A test answers with one bit for each lane.
All arrays are contiguous, and have 16 entries from `at` on.

Each has a twin in NumPy, which rounds alike and takes its place when kernels are interpreted.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _untyped_intrinsic

from ..runtime import IS_INTERPRETED, Flags, Floats

LANES = 16

# The rows of an array of boxes. A plane lies above all the duals in a box: it has HEIGHT at the
# corner (LEFT, BOTTOM), and rises from there by twice the two slopes.
LEFT, BOTTOM, WIDTH, DEPTH, SLOPE_X, SLOPE_Y, HEIGHT = range(7)

_Function = Callable[..., Any]

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)
_FIRST = ir.IntType(32)(0)


def intrinsic(twin: _Function) -> Callable[[_Function], _Function]:
    """numba's decorator; or, when kernels are interpreted, one that gives `twin` instead."""
    return lambda define: twin if IS_INTERPRETED else _untyped_intrinsic(define)


class _Lanes:
    """Sixteen doubles in the code being built, so that a formula reads as one."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def __add__(self, other: _Lanes) -> _Lanes:
        return _Lanes(self.builder, self.builder.fadd(self.value, other.value))

    def __sub__(self, other: _Lanes) -> _Lanes:
        return _Lanes(self.builder, self.builder.fsub(self.value, other.value))

    def __mul__(self, other: _Lanes) -> _Lanes:
        return _Lanes(self.builder, self.builder.fmul(self.value, other.value))

    def at_least(self, other: _Lanes) -> _Lanes:
        holds = self.builder.fcmp_ordered(">", self.value, other.value)
        return _Lanes(self.builder, self.builder.select(holds, self.value, other.value))

    def at_most(self, other: _Lanes) -> _Lanes:
        holds = self.builder.fcmp_ordered("<", self.value, other.value)
        return _Lanes(self.builder, self.builder.select(holds, self.value, other.value))

    def bits(self, comparison: str, other: _Lanes) -> Any:
        """An integer with bit k set where lane k compares so with the other's."""
        holds = self.builder.fcmp_ordered(comparison, self.value, other.value)
        return self.builder.zext(self.builder.bitcast(holds, ir.IntType(LANES)), ir.IntType(64))

    def fold_lanes(self, combine: Callable[[_Lanes, _Lanes], _Lanes]) -> Any:
        """One number, from combining the halves of the lanes until one is left."""
        lanes, half = self, LANES // 2
        while half:
            order = ir.Constant(_INDICES, [k % half + half for k in range(LANES)])
            upper = self.builder.shuffle_vector(lanes.value, lanes.value, order)
            lanes, half = combine(lanes, _Lanes(self.builder, upper)), half // 2
        return self.builder.extract_element(lanes.value, _FIRST)


class _Call:
    """The arguments of an intrinsic, as lanes."""

    def __init__(self, context: Any, builder: Any, kinds: dict[str, Any], values: Any) -> None:
        self._context, self._builder = context, builder
        self._kinds, self._values = kinds, dict(zip(kinds, values, strict=True))
        self.zero = _Lanes(builder, ir.Constant(_VECTOR, None))

    def __getitem__(self, name: str) -> _Lanes:
        """An array from the argument `at` on, or a number in every lane."""
        if isinstance(self._kinds[name], types.Array):
            return self._load(name, [self._values["at"]])
        first = self._builder.insert_element(self.zero.value, self._values[name], _FIRST)
        every = self._builder.shuffle_vector(first, first, ir.Constant(_INDICES, None))
        return _Lanes(self._builder, every)

    def row(self, name: str, row: int) -> _Lanes:
        """A row of a table, from the argument `at` on."""
        at = self._values["at"]
        return self._load(name, [at.type(row), at])

    def store(self, name: str, lanes: _Lanes) -> None:
        """Write into an array, from the argument `at` on."""
        self._builder.store(lanes.value, self._locate(name, [self._values["at"]]), align=8)

    def _load(self, name: str, index: list[Any]) -> _Lanes:
        return _Lanes(self._builder, self._builder.load(self._locate(name, index), align=8))

    def _locate(self, name: str, index: list[Any]) -> Any:
        context, builder, kind = self._context, self._builder, self._kinds[name]
        array = context.make_array(kind)(context, builder, self._values[name])
        pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
        return builder.bitcast(pointer, _VECTOR.as_pointer())


def _define_intrinsic(
    result: Any, formula: Callable[[_Call], Any], arrays: str, numbers: str = ""
) -> Any:
    """What numba asks of an intrinsic: its signature, and the function that builds its code.

    Its arguments are the named `arrays`, then `at`, then the named `numbers`.
    """
    kinds: dict[str, Any] = {
        name: types.Array(types.float64, 2 if name == "boxes" else 1, "C")
        for name in arrays.split()
    }
    kinds |= {"at": types.int64} | dict.fromkeys(numbers.split(), types.float64)

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return formula(_Call(context, builder, kinds, values))

    return result(*kinds.values()), build


def _slack(call: _Call) -> _Lanes:
    """The squared distance of the points to (b, d), less their duals."""
    x, y = call["birth"] - call["b"], call["death"] - call["d"]
    return x * x + y * y - call["dual"]


def _take_lanes(at: int, *arrays: Floats) -> list[Floats]:
    return [array[at : at + LANES] for array in arrays]


def _pack_bits(holds: Flags) -> int:
    return sum(1 << lane for lane in range(LANES) if holds[lane])


def _test_points_below(
    birth: Floats, death: Floats, dual: Floats, at: int, b: float, d: float, bound: float
) -> int:
    birth, death, dual = _take_lanes(at, birth, death, dual)
    return _pack_bits((birth - b) ** 2 + (death - d) ** 2 - dual < bound)


@intrinsic(twin=_test_points_below)
def points_below(
    _: Any, birth: Any, death: Any, dual: Any, at: Any, b: Any, d: Any, bound: Any
) -> Any:
    """The points whose squared distance to (b, d), less their dual, is below `bound`."""

    def formula(call: _Call) -> Any:
        return _slack(call).bits("<", call["bound"])

    return _define_intrinsic(types.int64, formula, "birth death dual", "b d bound")


def _cap_duals(
    birth: Floats, death: Floats, dual: Floats, at: int, b: float, d: float, other: float
) -> int:
    birth, death, dual = _take_lanes(at, birth, death, dual)
    most = (birth - b) ** 2 + (death - d) ** 2 - other
    lowered = _pack_bits(most < dual)
    np.minimum(dual, most, out=dual)
    return lowered


@intrinsic(twin=_cap_duals)
def cap_duals(
    _: Any, birth: Any, death: Any, dual: Any, at: Any, b: Any, d: Any, other: Any
) -> Any:
    """Lower the duals to what the `other` one, at (b, d), leaves feasible; and say which fell."""

    def formula(call: _Call) -> Any:
        x, y, old = call["birth"] - call["b"], call["death"] - call["d"], call["dual"]
        most = x * x + y * y - call["other"]
        call.store("dual", most.at_most(old))
        return most.bits("<", old)

    return _define_intrinsic(types.int64, formula, "birth death dual", "b d other")


def _test_points_reached(
    birth: Floats, death: Floats, dual: Floats, reach: Floats, at: int, *numbers: float
) -> int:
    b, d, offset, floor, bound = numbers
    birth, death, dual, reach = _take_lanes(at, birth, death, dual, reach)
    through = np.fmax((birth - b) ** 2 + (death - d) ** 2 - dual + offset, floor)
    return _pack_bits(through < np.fmin(reach, bound))


@intrinsic(twin=_test_points_reached)
def points_reached(
    _: Any,
    birth: Any,
    death: Any,
    dual: Any,
    reach: Any,
    at: Any,
    b: Any,
    d: Any,
    offset: Any,
    floor: Any,
    bound: Any,
) -> Any:
    """Those where that plus `offset`, or `floor` if more, is below `bound` and their `reach`."""

    def formula(call: _Call) -> Any:
        through = (_slack(call) + call["offset"]).at_least(call["floor"])
        return through.bits("<", call["reach"].at_most(call["bound"]))

    return _define_intrinsic(
        types.int64, formula, "birth death dual reach", "b d offset floor bound"
    )


def _test_boxes_below(boxes: Floats, at: int, b: float, d: float, bound: float) -> int:
    left, bottom, width, depth, gx, gy, height = boxes[:, at : at + LANES]
    x, y = b - left, d - bottom
    px, py = np.fmin(np.fmax(x + gx, 0), width), np.fmin(np.fmax(y + gy, 0), depth)
    return _pack_bits((x - px) ** 2 + (y - py) ** 2 - (2 * (gx * px + gy * py) + height) < bound)


@intrinsic(twin=_test_boxes_below)
def boxes_below(_: Any, boxes: Any, at: Any, b: Any, d: Any, bound: Any) -> Any:
    """The boxes that may hold one of the `points_below`."""

    def formula(call: _Call) -> Any:
        left, bottom, width, depth, gx, gy, height = (call.row("boxes", row) for row in range(7))
        x, y = call["b"] - left, call["d"] - bottom
        # Over the box, the squared distance less the plane is least at (px, py).
        px = (x + gx).at_least(call.zero).at_most(width)
        py = (y + gy).at_least(call.zero).at_most(depth)
        rise = gx * px + gy * py
        least = (x - px) * (x - px) + (y - py) * (y - py) - (rise + rise + height)
        return least.bits("<", call["bound"])

    return _define_intrinsic(types.int64, formula, "boxes", "b d bound")


def _measure_height_over(birth: Floats, death: Floats, dual: Floats, at: int, *plane: float) -> Any:
    left, bottom, gx, gy = plane
    birth, death, dual = _take_lanes(at, birth, death, dual)
    return np.max(dual - 2 * (gx * (birth - left) + gy * (death - bottom)))


@intrinsic(twin=_measure_height_over)
def height_over(
    _: Any, birth: Any, death: Any, dual: Any, at: Any, left: Any, bottom: Any, gx: Any, gy: Any
) -> Any:
    """The least height at which a plane of these slopes lies above the duals."""

    def formula(call: _Call) -> Any:
        x, y = call["birth"] - call["left"], call["death"] - call["bottom"]
        rise = call["gx"] * x + call["gy"] * y
        return (call["dual"] - (rise + rise)).fold_lanes(_Lanes.at_least)

    return _define_intrinsic(types.float64, formula, "birth death dual", "left bottom gx gy")


@intrinsic(twin=lambda values, at: values[at : at + LANES].min())
def find_least(_: Any, values: Any, at: Any) -> Any:
    """The least of the values."""
    return _define_intrinsic(
        types.float64, lambda call: call["values"].fold_lanes(_Lanes.at_most), "values"
    )


@intrinsic(twin=lambda values, at: values[at : at + LANES].max())
def find_greatest(_: Any, values: Any, at: Any) -> Any:
    """The greatest of the values."""
    return _define_intrinsic(
        types.float64, lambda call: call["values"].fold_lanes(_Lanes.at_least), "values"
    )


@intrinsic(twin=lambda values, at, value: _pack_bits(values[at : at + LANES] == value))
def find_equal(_: Any, values: Any, at: Any, value: Any) -> Any:
    """The values that equal `value`."""

    def formula(call: _Call) -> Any:
        return call["values"].bits("==", call["value"])

    return _define_intrinsic(types.int64, formula, "values", "value")


@intrinsic(twin=lambda bits: int(bits & -bits).bit_length() - 1)
def first_lane(_: Any, bits: Any) -> Any:
    """The lowest bit that is set."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), build
