"""The tests that a matching spends its time in, each on 16 points or boxes at once.

numba does not turn a loop with branches into vector instructions, so these are written as LLVM
vectors, which every processor runs at its own width. A test answers with one bit for each lane.
All arrays are contiguous, and have 16 entries from `at` on.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _untyped_intrinsic

LANES = 16

# The rows of an array of boxes. A plane lies above all the duals in a box: it has HEIGHT at the
# corner (LEFT, BOTTOM), and rises from there by twice the two slopes.
LEFT, BOTTOM, WIDTH, DEPTH, SLOPE_X, SLOPE_Y, HEIGHT = range(7)

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = _untyped_intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)
_FIRST = ir.IntType(32)(0)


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

    def folded(self, combine: Callable[[_Lanes, _Lanes], _Lanes]) -> Any:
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

    def _load(self, name: str, index: list[Any]) -> _Lanes:
        context, builder, kind = self._context, self._builder, self._kinds[name]
        array = context.make_array(kind)(context, builder, self._values[name])
        pointer = cgutils.get_item_pointer(context, builder, kind, array, index)
        vector = builder.bitcast(pointer, _VECTOR.as_pointer())
        return _Lanes(builder, builder.load(vector, align=8))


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


@intrinsic
def points_below(
    _: Any, birth: Any, death: Any, dual: Any, at: Any, b: Any, d: Any, bound: Any
) -> Any:
    """The points whose squared distance to (b, d), less their dual, is below `bound`."""

    def formula(call: _Call) -> Any:
        return _slack(call).bits("<", call["bound"])

    return _define_intrinsic(types.int64, formula, "birth death dual", "b d bound")


@intrinsic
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


@intrinsic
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


@intrinsic
def height_over(
    _: Any, birth: Any, death: Any, dual: Any, at: Any, left: Any, bottom: Any, gx: Any, gy: Any
) -> Any:
    """The least height at which a plane of these slopes lies above the duals."""

    def formula(call: _Call) -> Any:
        x, y = call["birth"] - call["left"], call["death"] - call["bottom"]
        rise = call["gx"] * x + call["gy"] * y
        return (call["dual"] - (rise + rise)).folded(_Lanes.at_least)

    return _define_intrinsic(types.float64, formula, "birth death dual", "left bottom gx gy")


@intrinsic
def least_of(_: Any, values: Any, at: Any) -> Any:
    """The least of the values."""
    return _define_intrinsic(
        types.float64, lambda call: call["values"].folded(_Lanes.at_most), "values"
    )


@intrinsic
def greatest_of(_: Any, values: Any, at: Any) -> Any:
    """The greatest of the values."""
    return _define_intrinsic(
        types.float64, lambda call: call["values"].folded(_Lanes.at_least), "values"
    )


@intrinsic
def equal_to(_: Any, values: Any, at: Any, value: Any) -> Any:
    """The values that equal `value`."""

    def formula(call: _Call) -> Any:
        return call["values"].bits("==", call["value"])

    return _define_intrinsic(types.int64, formula, "values", "value")


@intrinsic
def first_lane(_: Any, bits: Any) -> Any:
    """The lowest bit that is set."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), build
