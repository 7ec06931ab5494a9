import pytest
from helpers import FIXTURES

from clrp import InvalidSolutionError, read_instance
from clrp.formats.solutions import read_valid_solution

SMIO = FIXTURES / "smio.txt"


def test_a_solution_is_written_and_read_with_the_instances_ids(clrp, tmp_path):
    assert clrp("solve", SMIO, "--iterations", 200, "--out", "plan.sol")[0] == 0
    # Depot 1 may send one vehicle only. Arcs round to 0.1: 1.4 twice, then 17.5, 17.0 and 3.0.
    lines = (tmp_path / "plan.sol").read_text().splitlines()
    assert lines[:6] == [
        "COST : 90.3",
        "DEPOTS_OPENED : 2",
        "ROUTES : 2",
        "DEPOT 1",
        "ROUTE : 3",
        "DEPOT 2",
    ]
    assert clrp("validate", SMIO, "plan.sol")[:2] == (0, "90.3\n")


def test_a_solution_over_the_vehicle_limit_is_refused(tmp_path):
    file = tmp_path / "plan.sol"
    file.write_text("COST : 1\nDEPOT 1\nROUTE : 3\nROUTE : 4 5\nEOF\n")
    with pytest.raises(InvalidSolutionError, match="2 vehicles, more than its limit of 1"):
        read_valid_solution(file, read_instance(SMIO))


def test_a_matrix_lists_the_depots_first_and_reads_from_row_to_column(tmp_path):
    rows = "\n".join(" ".join(str(10 * a + b) for b in range(5)) for a in range(5))
    file = tmp_path / "matrix.txt"
    file.write_text(SMIO.read_text().replace("EOF", f"DISTANCE_SECTION\n{rows}\nEOF"))
    assert read_instance(file).distances[1, 4] == 14
