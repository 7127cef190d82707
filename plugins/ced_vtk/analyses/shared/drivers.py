"""Which of the members' parameters go with their scores on some modes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ced_core.runtime import Floats

from ...model.columns import Columns
from ...model.ensemble import Ensemble
from ...text.numbers import parse_number

_SHUFFLES = 9999
# What a column is called that only tells the runs apart, without its case and its punctuation.
_NUMBERING = re.compile(
    r"(ens(emble)?|run|member|sim(ulation)?|reali[sz]ation|case|exp(eriment)?|sample|replica(te)?"
    r"|rep(etition|eat)?|trial|job|perturbation|(random|rng)?seed)*(id|index|idx|n[or]|num(ber)?)?\d*"
)


def list_parameters(runs: Ensemble) -> tuple[dict[str, list[float]], list[str]]:
    """The index columns whose numbers vary, but for those that only number the runs; and those."""
    parameters, numberings = {}, []
    for name in runs.members[0].metadata:
        texts = [member.metadata.get(name, "") for member in runs.members]
        parsed = [parse_number(text.replace(",", "."), ".") for text in texts]
        numbers = [number for number in parsed if number is not None and math.isfinite(number)]
        if len(numbers) < len(texts) or len(set(numbers)) < 2:
            continue
        if _is_numbering(name, texts, runs.names):
            numberings.append(name)
        else:
            parameters[name] = numbers
    return parameters, numberings


def _is_numbering(column: str, texts: list[str], members: list[str]) -> bool:
    """Whether whole numbers are called so, or count from 0 or 1 as the members or names do."""
    if not all(text.isdecimal() for text in texts):
        return False
    bare, numbers = re.sub(r"[\W_]+", "", column.casefold()), list(map(int, texts))
    if bare and _NUMBERING.fullmatch(bare):
        return True
    first = min(numbers)
    if first > 1 or sorted(numbers) != list(range(first, first + len(numbers))):
        return False
    in_names = (map(int, re.findall(r"\d+", name)) for name in members)
    is_named = all(number in own for number, own in zip(numbers, in_names, strict=True))
    return is_named or numbers == sorted(numbers)


def find_drivers(parameters: dict[str, list[float]], scores: Sequence[Floats]) -> list[Columns]:
    """For each set of `scores`, each mode's correlation with each parameter, and its p-value.

    That is from shuffling the members, and allows for all the sets, modes and parameters.
    """
    sets, n = [_standardise(own) for own in scores], len(scores[0])
    values = _standardise(np.reshape(list(parameters.values()), (-1, n)).T)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(n), (_SHUFFLES, 1)), axis=1)
    every = np.hstack(sets).T
    greatest = np.zeros(_SHUFFLES)
    for column in values.T:
        np.maximum(greatest, np.abs(column[orders] @ every.T).max(axis=1), out=greatest)
    tables: list[Columns] = []
    for own in sets:
        correlations = own.T @ values
        as_great = greatest >= np.abs(correlations).reshape(-1, 1) - 1e-12
        tables.append(
            {
                "mode": np.repeat(np.arange(1, own.shape[1] + 1), len(parameters)),
                "parameter": np.tile(np.array(list(parameters), str), own.shape[1]),
                "correlation": correlations.ravel(),
                "p_value": (1 + as_great.sum(axis=1)) / (1 + _SHUFFLES),
            }
        )
    return tables


def _standardise(columns: Floats) -> Floats:
    """Centred columns of length 1, or of zeros."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    return np.asarray(centred / np.where(lengths > 0, lengths, 1))
