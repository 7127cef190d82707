"""Scoring tracks against the eddy atlas of ../shared/data."""

import numpy as np
import pandas as pd

_KM = 111.195  # in a degree


def find_eddies(atlas, points):
    """The atlas's observed rows, with the tracks within each radius, and the nearest or -1."""
    rows = atlas[(atlas.observation_flag == 0) & atlas.time.isin(points.time)].copy()
    by_step, within = dict(list(points.groupby(["time", "kind"]))), {}
    for (time, sign), eddies in rows.groupby(["time", "sign"]):
        own = by_step[time, "maximum" if sign < 0 else "minimum"]
        for eddy in eddies.itertuples():
            east = (own.x.to_numpy() - eddy.longitude + 180) % 360 - 180
            away = _KM * np.hypot(
                east * np.cos(np.radians(eddy.latitude)), own.y.to_numpy() - eddy.latitude
            )
            near = np.argsort(away)[: np.count_nonzero(away <= eddy.speed_radius / 1000)]
            within[eddy.Index] = own.track.to_numpy()[near].tolist()
    rows["within"] = pd.Series(within)
    return rows.assign(found=[own[0] if own else -1 for own in rows.within])


def score_tracks(path, points):
    """The shares of eddies found, of links kept, of links right, and of long tracks unbroken.

    A track is unbroken if one of ours is the nearest on all its days, and followed if one is
    within its radius on all. They differ where an eddy has two extrema.
    """
    points = pd.DataFrame(dict(points))
    atlas, gap = pd.read_csv(path), np.diff(np.unique(points.time))[0]
    rows = find_eddies(atlas, points)
    found = rows[rows.found >= 0]
    later = found.assign(time=found.time - gap)
    theirs = found.merge(later, on=["time", "track"])
    ours = found.merge(later, on=["time", "found"])
    spans = atlas.groupby("track").time.agg(np.ptp)
    long = found[found.track.isin(spans.index[spans >= 29])]
    return {
        "found": len(found) / len(rows),
        "kept": np.mean(theirs.found_x == theirs.found_y),
        "right": np.mean(ours.track_x == ours.track_y),
        "unbroken": np.mean(long.groupby("track").found.nunique() == 1),
        "followed": np.mean(
            [bool(set.intersection(*map(set, own))) for _, own in long.groupby("track").within]
        ),
    }
