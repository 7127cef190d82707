"""The name under which release 0.1.0 pickled an ensemble."""

from .model.ensemble import Ensemble, Link, Member

__all__ = ["Ensemble", "Link", "Member"]
