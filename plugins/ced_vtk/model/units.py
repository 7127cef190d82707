"""Converting between the units that files state, through Pint."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ced_core import CEDError

# CF's spellings that Pint lacks, or would take for a coulomb or a farad.
_TEMPERATURES = {
    "degC": r"(°|deg(rees?)?[_ ]?)?(c|celsius|centigrade)",
    "degF": r"(°|deg(rees?)?[_ ]?)?(f|fahrenheit)",
    "kelvin": r"(°|deg(rees?)?[_ ]?)?(k|kelvins?)",
}
_SALINITIES = ("psu", "PSU", "0.001", "1e-3", "1e-03", "1E-3")
_OTHERS = {"mb": "millibar", "gpm": "m", "%": "percent", **dict.fromkeys(_SALINITIES, "g/kg")}


@cache
def find_conversion(unit: str, target: str) -> tuple[float, float] | None:
    """The scale and the offset from one unit to another; None if there is none, or no need."""
    if not unit or not target or unit == target:
        return None
    registry = _load_registry()
    try:
        zero, one, two = (
            float(registry.Quantity(value, _respell_unit(unit)).to(_respell_unit(target)).magnitude)
            for value in (0.0, 1e3, 2e3)
        )
    except Exception:  # Pint has many errors for text that is no unit.
        return None
    is_linear = one > zero and abs(two - 2 * one + zero) <= 1e-9 * abs(two)
    return (float(f"{(one - zero) / 1e3:.14g}"), float(f"{zero:.14g}")) if is_linear else None


@cache
def _load_registry() -> Any:
    try:
        import pint
    except ImportError:
        raise CEDError(
            "The inputs state different units, and converting them needs Pint. Run `pip install "
            "pint`; for ParaView, run `ced paraview install`."
        ) from None
    return pint.UnitRegistry()


def _respell_unit(unit: str) -> str:
    """As Pint has it: "kg m-2 s-1" is "kg m**-2 s**-1"."""
    for name, spellings in _TEMPERATURES.items():
        if re.fullmatch(spellings, unit.strip(), re.IGNORECASE):
            return name
    dotted = re.sub(r"(?<=[A-Za-z\d])\.(?=[A-Za-z])", " ", _OTHERS.get(unit, unit))
    return re.sub(r"(?<=[A-Za-z])(?<!\de)([+-]?\d+)", r"**\1", dotted)
