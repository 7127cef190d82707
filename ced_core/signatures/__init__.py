"""What a step leaves besides its diagram, and the aspects in which runs may differ.

`signature` takes a field's values, slopes and places, with `simplices`, `histograms` and `boxes`.
`features` takes the like from a diagram. `aspects` lays those side by side for an ensemble, at the
times that its members share. `floors` finds which pairs are noise.
"""

from .aspects import (
    ASPECTS,
    Aspects,
    Domains,
    aspect_matrix,
    check_aspect_names,
    describe_domains,
    list_numbers,
    measure_distances,
    resample_rows,
    standardise_numbers,
    trace_aspects,
)
from .features import LARGEST, OCTAVES, choose_feature_scale, list_count_levels
from .floors import find_noise_floor, spread_steps
from .signature import PLACES, SLOPES, VALUES, compute_signature, rescale_signatures, sign_lattices

__all__ = [
    "ASPECTS",
    "LARGEST",
    "OCTAVES",
    "PLACES",
    "SLOPES",
    "VALUES",
    "Aspects",
    "Domains",
    "aspect_matrix",
    "check_aspect_names",
    "choose_feature_scale",
    "compute_signature",
    "describe_domains",
    "find_noise_floor",
    "list_count_levels",
    "list_numbers",
    "measure_distances",
    "resample_rows",
    "rescale_signatures",
    "sign_lattices",
    "spread_steps",
    "standardise_numbers",
    "trace_aspects",
]
