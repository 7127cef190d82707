"""The defaults in the filters' XML are those of the command."""

import ced_vtk
from ced_cli.parsing import parse


def test_a_filter_and_its_command_start_alike():
    clustering, args = ced_vtk.CEDClustering(), parse(["cluster", "runs"])
    for name in ("alpha", "beta", "tolerance", "method", "seed", "weights", "shed", "restarts"):
        assert getattr(clustering, name) == getattr(args, name), name
    assert clustering.GetNumberOfClusters() == args.k
    assert ced_vtk.CEDMatrixClustering().GetLinkage() == args.linkage
    assert ced_vtk.CEDGeodesic().GetFraction() == parse(["geodesic", "runs"]).fraction
    assert ced_vtk.CEDPatternSearch().GetNumberOfOccurrences() == parse(["search", "runs"]).k
