"""Edits: small named values that turn one scenario into the next. They travel as JSON, told apart by `op`."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from hubline.scenario.edits.bands import CopyBands, RemoveBand, SetBand, SetHeadways, SplitBand
from hubline.scenario.edits.base import Edit
from hubline.scenario.edits.bikes import PlaceStations, RouteTrucks
from hubline.scenario.edits.blocks import AssignBlocks
from hubline.scenario.edits.lines import (
    DrawLine,
    ExtendLine,
    InsertStop,
    RemoveStop,
    ReverseLine,
    SetTwoWay,
    ShortenLine,
)
from hubline.scenario.edits.network import SetLines
from hubline.scenario.edits.rows import Add, Become, Change, ChangeSettings, Delete
from hubline.scenario.edits.times import Retime, SetCallTimes, SetTripTime
from hubline.scenario.edits.trips import AddTrip, RemoveTrips, ShiftTrips
from hubline.scenario.edits.window import SetTrips
from hubline.scenario.fields import as_input_error
from hubline.scenario.model import Scenario

__all__ = [
    "Add",
    "AddTrip",
    "AssignBlocks",
    "Batch",
    "Become",
    "Change",
    "ChangeSettings",
    "CopyBands",
    "Delete",
    "DrawLine",
    "Edit",
    "ExtendLine",
    "InsertStop",
    "PlaceStations",
    "RemoveBand",
    "RemoveStop",
    "RemoveTrips",
    "Retime",
    "ReverseLine",
    "RouteTrucks",
    "SetBand",
    "SetCallTimes",
    "SetHeadways",
    "SetLines",
    "SetTripTime",
    "SetTrips",
    "SetTwoWay",
    "ShiftTrips",
    "ShortenLine",
    "SplitBand",
    "parse_edit",
]


class Batch(Edit):
    """Several edits that happen, and are undone, together."""

    op: Literal["batch"] = "batch"
    edits: Annotated[tuple["AnyEdit", ...], Field(min_length=1)]
    label: str

    def _apply(self, scenario: Scenario) -> Scenario:
        for edit in self.edits:
            scenario = edit.apply(scenario)
        return scenario

    def describe(self, scenario: Scenario) -> str:
        return self.label


_RowEdit = Add | Change | Delete | ChangeSettings
_RouteEdit = DrawLine | ExtendLine | ShortenLine | InsertStop | RemoveStop | ReverseLine | SetTwoWay
_PlanEdit = Retime | SetTrips | SetLines | PlaceStations | RouteTrucks | AssignBlocks
_BandEdit = SetBand | RemoveBand | SplitBand | CopyBands | SetHeadways
_TimeEdit = SetCallTimes | SetTripTime | AddTrip | ShiftTrips | RemoveTrips
AnyEdit = Annotated[_RowEdit | _RouteEdit | _BandEdit | _TimeEdit | _PlanEdit | Batch, Field(discriminator="op")]
Batch.model_rebuild()


@cache
def _adapter() -> TypeAdapter[Edit]:
    return TypeAdapter(AnyEdit)


def parse_edit(data: Mapping[str, Any]) -> Edit:
    with as_input_error():
        return _adapter().validate_python(data)
