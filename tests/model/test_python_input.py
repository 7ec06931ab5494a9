"""Arrays, frames and numpy values, as programs hand them over."""

import json
import math
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from clrp import (
    InputError,
    Instance,
    InvalidSolutionError,
    Route,
    Solution,
    export,
    from_frames,
    solve,
    validate,
)
from clrp.model.feasibility import check_feasible

pytestmark = pytest.mark.filterwarnings("error::clrp.InputWarning")
CUSTOMERS = {"id": ["a", "b"], "x": [0, 4], "y": [3, 3], "demand": [4, 4]}
DEPOT = {"id": "D", "x": 0, "y": 0, "opening_cost": 10, "capacity": None}
FLEET = {"capacity": 10, "fixed_cost": 5}
MATRIX = [[0, 3, 5], [2, 0, 4], [6, 7, 0]]
LABELLED = pd.DataFrame(MATRIX, index=list("Dab"), columns=list("Dab")).loc[
    list("abD"), list("bDa")
]


def small(**changes):
    values = {
        "customer_ids": ["a", "b"],
        "customer_points": [(0, 3), (4, 3)],
        "demands": [4, 4],
        "depot_ids": ["D"],
        "depot_points": [(0, 0)],
        "opening_costs": [10],
        "vehicle_capacity": 10,
        "vehicle_cost": 5,
    }
    return Instance(**values | changes)


def test_an_instance_owns_its_data():
    demands, distances = np.array([4.0, 4.0]), np.array(MATRIX, float)
    instance = small(demands=demands, distances=distances)
    demands *= 2
    distances *= 2
    instance.forcing(open="D").demands[0] = 9
    assert (instance.demands.tolist(), instance.distances.tolist()) == ([4, 4], MATRIX)


@pytest.mark.parametrize("close", ["12", 12, np.int64(12), [12], np.array([12])])
def test_one_id_is_not_a_list_of_characters(close):
    instance = small(depot_ids=[12, 1, 2], depot_points=[(0, 0)] * 3, opening_costs=[1] * 3)
    assert instance.forcing(close=close).depot_status == ("closed", "", "")
    assert small(depot_ids="Lyon").depot_ids == ("Lyon",)


@pytest.mark.parametrize(
    "customers",
    [
        pd.DataFrame(CUSTOMERS).to_dict(),
        pd.DataFrame(CUSTOMERS).to_dict("records"),
        pd.DataFrame(CUSTOMERS).set_index("id"),
        pd.DataFrame(CUSTOMERS).set_index("id").to_dict(),
        pd.DataFrame(CUSTOMERS, index=[7, 3]),
        pd.DataFrame(CUSTOMERS).to_records(index=False),
        dict(pd.DataFrame(CUSTOMERS)) | {"x": pd.Series([4, 0], index=[1, 0])},
        CUSTOMERS | {"y": np.int64(3), "demand": [Decimal("4.000"), np.float32(4)]},
    ],
    ids=range(8),
)
def test_frames_are_read_by_their_labels(customers):
    instance = from_frames(customers, DEPOT, FLEET)
    assert (instance.customer_ids, instance.demands.tolist()) == (("a", "b"), [4, 4])
    assert instance.points.tolist() == [[0, 0], [0, 3], [4, 3]]


def test_a_labelled_matrix_or_series_is_read_by_its_labels():
    assert small(distances=LABELLED).distances.tolist() == MATRIX
    assert small(distances=pd.DataFrame(MATRIX)).distances.tolist() == MATRIX
    assert small(demands=pd.Series({"b": 2, "a": 1})).demands.tolist() == [1, 2]
    for frame in (
        LABELLED,
        LABELLED.to_dict(),
        LABELLED.stack().rename_axis(["from", "to"]).to_frame("km"),
    ):
        assert from_frames(CUSTOMERS, DEPOT, FLEET, frame).distances.tolist() == MATRIX
    with pytest.raises(InputError, match="label: see 'b'"):
        small(distances=LABELLED.rename(columns={"b": "z"}))


def test_nan_in_a_frame_is_an_empty_cell_and_no_missing_road():
    with pytest.raises(InputError, match="no distance from 'a' to 'b'"):
        from_frames(CUSTOMERS, DEPOT, FLEET, LABELLED.replace({4: np.nan, 7: np.nan}))


@pytest.mark.parametrize("kind", [pl.Decimal(9, 3), pl.Float32])
def test_a_typed_number_is_never_parsed_as_text(kind):
    frame = pl.DataFrame(CUSTOMERS | {"demand": [1.125, 2.375]}).cast({"demand": kind})
    for customers in frame, CUSTOMERS | {"demand": np.float32([1.125, 2.375])}:
        assert from_frames(customers, DEPOT, FLEET).demands.tolist() == [1.125, 2.375]


def test_single_precision_in_a_frame_fits_as_it_was_meant():
    frame = pd.DataFrame(CUSTOMERS | {"demand": [0.1, 0.2]}).astype({"demand": "float32"})
    instance = from_frames(frame, DEPOT, {"capacity": 0.3, "fixed_cost": 100})
    assert solve(instance, iterations=200).cost == 122


@pytest.mark.parametrize(
    ("demands", "capacity", "fits"),
    [
        ([0.333333333333333] * 3, 1, True),
        ([0.666666666666667] * 3, 2, True),
        ([1 / 6] * 6, 1, True),
        (np.float32([0.1, 0.2]), np.float32(0.3), True),
        (np.float32([1 / 3] * 3), 1, True),
        ([0.5, 0.500000001], 1, False),
        ([1e12, 1], 1e12, False),
    ],
)
def test_the_solver_and_the_validator_agree_on_what_fits(demands, capacity, fits):
    n = len(demands)
    instance = small(
        customer_ids=None, customer_points=[(0, 3)] * n, demands=demands, vehicle_capacity=capacity
    )
    assert len(solve(instance, iterations=100).routes) == (1 if fits else 2)
    together = Solution([Route(0, range(n))], 21)
    if fits:
        assert validate(instance, together) == 21
    else:
        with pytest.raises(InvalidSolutionError, match="route 1 carries"):
            validate(instance, together)


def test_a_plan_may_hold_lists_and_numpy_values(tmp_path):
    plan = Solution([Route(np.int64(0), np.arange(2))], np.float32(27))
    export(tmp_path / "plan.json", small(vehicle_cost=np.int32(5)), plan)
    assert json.loads((tmp_path / "plan.json").read_text())["cost"] == 27
    assert solve(small(), iterations=100, start=plan).cost == 27


def test_a_plan_for_other_data_is_not_exported(tmp_path):
    plan = solve(small(), iterations=100)
    with pytest.raises(InvalidSolutionError, match="states a cost of 27"):
        export(tmp_path / "plan.json", small(customer_points=[(0, 3), (8, 3)]), plan)
    assert not list(tmp_path.iterdir())


def test_a_missing_road_is_never_driven_and_a_customer_without_any_is_named():
    one_way = small(distances=[[0, 3, math.inf], [math.inf, 0, 4], [6, math.inf, 0]])
    assert solve(one_way, iterations=100).routes == (Route(0, (0, 1)),)
    with pytest.raises(InvalidSolutionError, match="from 'D' to 'b', where there is no road"):
        validate(one_way, Solution([Route(0, (1, 0))], math.inf))
    with pytest.raises(InputError, match="back to a usable depot from customer 'b'"):
        check_feasible(small(distances=[[0, 3, 5], [2, 0, 4], [math.inf, math.inf, 0]]))


def test_the_class_can_be_inspected():
    assert hasattr(Instance, "vehicle_capacity")
