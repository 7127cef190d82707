"""What each file of ../shared/misread must give, for every route to read it by."""

from dataclasses import dataclass, field

import numpy as np
import pytest


@dataclass
class Sample:
    """A path, with the options to read it by and what is right of it."""

    path: str
    options: dict = field(default_factory=dict)
    twin: str = ""  # a file beside it with the same diagrams at the same times
    names: list | None = None
    times: list | None = None  # of each member
    pairs: int | None = None  # of all the first member's steps
    classes: int | None = None  # that never die
    dimension: int | None = None
    date: str = ""  # of the first step
    refusal: str = ""
    warning: str = ""
    rounding: float = 1e-9  # by which the twin may differ, if it has fewer digits

    def __str__(self):
        return "-".join([self.path, *self.options])

    def check(self, members):
        """`members` has the name, the clock and the series of each."""
        names, clocks, series = zip(*members, strict=True)
        assert list(names) == self.names if self.names else len(names) == len(self.times or [0])
        for own, times in zip(series, self.times or (), strict=False):
            assert own.times.tolist() == pytest.approx(list(times))
        first = series[0].diagrams
        assert self.pairs in (None, sum(map(len, first)))
        assert self.classes in (None, max(np.count_nonzero(~x.finite) for x in first))
        assert self.dimension in (None, first[0].domain_dim)
        assert self.date in ("", clocks[0].label(series[0].times[0]))


FOUR, SIX, UNEVEN, QUARTERS = range(4), range(6), [0, 0.01, 0.5, 4], np.arange(8) / 4
GRIB_HOURS = 1174651200 + 21600 * np.arange(6)
SAMPLES = [
    # The domain
    Sample("netcdf-tiles-as-members/run", twin="ref.nc"),
    Sample("cubed-sphere-faces-as-members/cube.nc", times=[FOUR], classes=1, dimension=2),
    Sample("curvilinear-land-without-coordinates/ocean.nc", twin="ref.nc"),
    Sample("amr-levels/run", classes=1, dimension=3),
    Sample("cell-kinds/refined", twin="refined_good", classes=1),
    Sample("cell-kinds/orders", pairs=4),
    Sample("ugrid-3d/with_faces.nc", twin="volumes_only.nc", classes=1, dimension=3),
    Sample("depth-and-height/depth.nc", twin="height.nc"),
    Sample("exodus-displacement-applied/turning.e", {"array": "T"}, twin="ref.e"),
    Sample("exodus-displacement-applied/turning.e", {"array": "disp_x"}, times=[FOUR]),
    Sample("slit-welded/run", warning="sides of a slit"),
    Sample("slit-welded/run", {"weld": "no"}, twin="ref"),
    Sample("field-called-z-is-its-own-axis/run", refusal="z lies on 120 cells"),
    *(
        Sample(
            f"xdmf-plane/{kind}.xmf", {"periodic": "x,y"}, twin="ref.nc", classes=3, rounding=1e-7
        )
        for kind in ("corect", "rect", "smesh")
    ),
    Sample("xdmf-checkpoint/checkpoint.xdmf", twin="ref.xdmf"),
    # Values
    Sample("kelvin-and-celsius/K.nc", twin="C.nc", rounding=1e-4),
    Sample("radar-nodata-and-gain/radar", {"array": "data"}, twin="ref.nc"),
    Sample("land-mask-variable-ignored/ocean.nc", twin="ref.nc"),
    Sample("one-valid-bound/float_int_min.nc", twin="float_good.nc"),
    Sample("one-valid-bound/short_float_min.nc", twin="short_good.nc"),
    Sample("one-valid-bound/unsigned_min.nc", twin="unsigned_good.nc"),
    Sample("zarr-plain/fill0_v2.zarr", twin="fill0_good.nc"),
    Sample("zarr-plain/names_v3.zarr", times=[SIX], dimension=2),
    Sample("openfoam-single-precision/absolute", pairs=37),
    Sample("openfoam-single-precision/gauge", pairs=37),
    Sample("openfoam-map-coordinates/site", twin="ref"),
    Sample("xdmf-single-precision/silent.xdmf", twin="ref.xdmf", pairs=44),
    # Axes
    Sample("hdf5-species-axis-as-depth/two-species.h5", refusal="axes.{1,2}time,component,y,x"),
    Sample(
        "hdf5-species-axis-as-depth/two-species.h5",
        {"axes": "time,component,y,x", "component": 0},
        dimension=2,
    ),
    Sample("hdf5-species-axis-as-depth/gas", refusal="several arrays: rho, press.*array"),
    Sample("hdf5-species-axis-as-depth/gas", {"array": "rho"}, dimension=2),
    Sample("hdf5-vector-axis-as-space/snap_s1.h5", {"array": "velocity"}, twin="ref.nc"),
    Sample("hdf5-attribute-names/dims.h5", twin="path.h5", times=[SIX]),
    # Time
    Sample(
        "between-takes-the-next-step/monthly.nc",
        {"between": ("2000", "2000")},
        times=[np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])],
    ),
    Sample(
        "time-at-end-of-its-bounds/ends.nc",
        {"split": "year"},
        names=["ends/2001", "ends/2002"],
        times=[np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])] * 2,
    ),
    Sample(
        "dates-as-plain-integers/monthly.nc",
        times=[18536 + np.cumsum([0, 31, 30, 31, 31, 28])],
        date="2020-10-01",
    ),
    *(
        Sample(f"epoch-spellings/{kind}.nc", twin="good.nc", date="1950-01-01")
        for kind in ("basic", "packed", "slash")
    ),
    Sample("epoch-spellings/utc.nc", date="1980-01-01"),
    Sample("epoch-not-understood/run", times=[SIX], date="2000-01-01"),
    Sample("calendar-spellings/360d.nc", date="2000-01-01"),
    Sample("calendar-spellings/gregorian_proleptic.nc", date="2000-01-01"),
    Sample("calendar-spellings/NO_CALENDAR.nc", date="0 days"),
    Sample("hdf5-time-on-outer-group/files", twin="ref.nc", times=[UNEVEN]),
    Sample("hdf5-time-on-outer-group/groups.h5", twin="ref.nc", times=[UNEVEN]),
    Sample("xml-time-after-the-piece/run", times=[[0.5, 0.75]]),
    Sample("legacy-time-in-title/run", times=[UNEVEN]),
    Sample("ome-files-lose-their-clock/movie", times=[[0, 30, 60]], date="0 seconds"),
    Sample(
        "ome-tiff-positions/positions.ome.tif",
        times=[SIX, range(0, 30, 5)],
        warning="lasts 5 times as long",
    ),
    Sample("ome-zarr-times/global_scale.zarr", twin="good.zarr", times=[np.arange(6) / 10]),
    Sample("ome-zarr-times/bioformats2raw.zarr", twin="good.zarr"),
    Sample("ome-zarr-times/translation.zarr", times=[50 + np.arange(6) / 10]),
    Sample("same-stored-time-as-steps/run", times=[[4.5]] * 3),
    # Which files make a run
    Sample("names-days-hours-minutes/well", times=[range(0, 4320, 360)], date="0 minutes"),
    Sample("names-clock-only/run", times=[range(540, 660, 20)]),
    *(
        Sample(f"names-glued-fraction/{kind}", times=[QUARTERS])
        for kind in ("run", "short", "dash")
    ),
    Sample("names-p-for-point/run", times=[QUARTERS]),
    Sample("names-day-of-month-first/run", times=[range(18290, 18296)], date="2020-01-29"),
    Sample("names-slices-as-members/embryo", times=[FOUR], dimension=3),
    Sample("folder-for-each-restart/run", names=["run"], date="2000-01-01"),
    Sample("folder-for-each-step/surfaces", times=[[0.1, 0.2, 0.3, 0.4]]),
    Sample("realizations-glued/runs", times=[FOUR, range(4, 8)], warning="continue one another"),
    Sample("archive-tree/tree", names=["MODEL-A", "MODEL-B", "MODEL-C"]),
    Sample(
        "member-named-by-first-variable/atlas.nc",
        names=["atlas/LAB_A_r1", "atlas/LAB_B_r1", "atlas/UNI_C_r1"],
    ),
    Sample("folder-with-other-files/cfd", times=[FOUR]),
    Sample("folder-with-other-files/runs", {"array": "tas"}, names=["tas_run1", "tas_run2"]),
    Sample("compressed-files/run", times=[range(3)]),
    Sample("openfoam-resumed/resumed", {"array": "p"}, times=[np.arange(6) / 2]),
    Sample("exodus-ranks/restart", times=[range(5)], classes=1),
    Sample("openfoam-field-absent-at-zero/case", {"array": "Q"}, times=[[1, 2, 3]]),
    Sample("step-wholly-missing/era.nc", {"select": "expver=1"}, times=[FOUR]),
    Sample("grib-many-parameters/many.grib2", {"array": "t"}, times=[GRIB_HOURS[:2]]),
    # Incomplete or too large
    Sample("exodus-ranks/rank_lost", refusal=r"r\.e\.3\.2 is missing"),
    Sample("cdf5-cut/cdf5_cut.nc", refusal="cut short"),
    Sample("hdf5-links/source_lost", refusal=r"rank1\.h5, which is missing"),
    Sample("hdf5-links/whole", times=[SIX]),
    Sample("hdf5-links/external.h5", times=[SIX]),
    Sample("grib-defects/middle_cut.grib2", refusal="message 3 is cut short"),
    Sample("grib-defects/twice.grib2", refusal="2 different fields of t"),
    Sample(
        "grib-defects/member_lacks_step.grib2",
        times=[GRIB_HOURS, np.delete(GRIB_HOURS, 2)],
        warning="no value of t at 2007-03-24",
    ),
]
