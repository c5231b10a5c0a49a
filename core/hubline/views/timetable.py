"""Overlays for timetables: the rules that conflict, and the places where delay does most harm."""

from hubline.planners.base import Conflict
from hubline.planners.timetable.delays import Delays, Weakness
from hubline.planners.timetable.delays.describe import place_name, weaknesses
from hubline.scenario.model import Scenario
from hubline.scenario.sections import way_path
from hubline.views.overlay import WHITE, Key, Mark, Overlay, Stroke, by_area
from hubline.wording import count

_CONFLICT = "#d55e00"
_HARM_CLASSES = ((0.5, "#fed98e", "under 50%"), (0.8, "#ec7014", "50 to 80%"), (2, "#662506", "over 80%"))
_MOST_PLACES = 300


def conflict_overlay(scenario: Scenario, conflict: Conflict) -> Overlay:
    names = {stop.point: stop.name for stop in scenario.stops.values()}
    paths = [clash for clash in conflict.clashes if len(clash.points) > 1]
    strokes = [
        Stroke(clash.points, colour, width, clash.words)
        for colour, width in ((WHITE, 12), (_CONFLICT, 7))
        for clash in paths
    ]
    marks = [
        Mark(
            point,
            5 if len(clash.points) > 1 else 11,
            _CONFLICT,
            clash.words,
            sign="" if len(clash.points) > 1 else "cross",
            name=names.get(point, ""),
        )
        for clash in conflict.clashes
        for point in dict.fromkeys(clash.points[:1] + clash.points[-1:])
    ]
    return Overlay(
        title="", legend=[Key(_CONFLICT, "Where the rules conflict")] * bool(marks), marks=marks, strokes=strokes
    )


def delay_overlay(scenario: Scenario, delays: Delays, test: str) -> Overlay:
    def harm(weakness: Weakness) -> float:
        return weakness.missed if weakness.rider_minutes is None else weakness.rider_minutes

    worst = [weakness for weakness in weaknesses(delays, test)[:_MOST_PLACES] if harm(weakness) > 0]
    marks, strokes = [], []
    for weakness in reversed(worst):
        share = harm(weakness) / harm(worst[0])
        colour = next(colour for upper, colour, _ in _HARM_CLASSES if share < upper)
        lost = "" if weakness.rider_minutes is None else f"{count(weakness.rider_minutes, 'rider-minute')} lost, "
        tip = f"{place_name(scenario, weakness)}: {lost}{count(weakness.missed, 'missed connection')}"
        points = way_path(scenario, weakness.stops)
        if len(points) > 1:
            strokes.append(Stroke(points, colour, 2 + 8 * share**2, tip))
        else:
            marks.append(Mark(points[0], by_area(share, 1, 2, 13), colour, tip))
    legend = [Key(colour, name, "line" if strokes else "circle") for _, colour, name in _HARM_CLASSES]
    title = f"{'Missed connections' if test == 'random' else 'Minutes lost'}, against the worst place"
    return Overlay(title=title, legend=legend, marks=marks, strokes=strokes)
