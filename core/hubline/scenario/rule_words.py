"""A timetable rule as a planner would say it, and where it lies on the map."""

from hubline.clock import format_clock
from hubline.geo import Point
from hubline.scenario.model import Direction, Rule, Scenario
from hubline.scenario.periodic import periodic_model
from hubline.scenario.rules import demands
from hubline.scenario.sections import section_path
from hubline.wording import count, listing, minutes

KINDS = {
    "headway": "Minimum headway",
    "single_track": "Single track",
    "spacing": "Even spacing",
    "departure": "Fixed departure",
    "connection": "Guaranteed connection",
    "fleet": "Fleet limit",
}


def rule_title(scenario: Scenario, rule: Rule) -> str:
    """`the single track between Mill and Harbour`."""
    start, end = (scenario.stops[stop].name if stop else "" for stop in (rule.stop, rule.to_stop))
    kind = KINDS[rule.kind].lower()
    if rule.kind == "fleet":
        return f"the {kind}"
    if rule.kind == "departure":
        return f"the {kind} of {scenario.lines[rule.line or ''].name} from {start}"
    if rule.kind == "connection":
        return (
            f"the connection from {' to '.join(scenario.lines[k or ''].name for k in (rule.line, rule.to_line))} "
            f"at {start}"
        )
    both = rule.both_ways or rule.kind == "single_track"
    return f"the {kind} between {start} and {end}" if both else f"the {kind} from {start} to {end}"


def rule_sentence(scenario: Scenario, rule: Rule) -> str:
    start, end = (scenario.stops[stop].name if stop else "" for stop in (rule.stop, rule.to_stop))
    where, amount = f"Between {start} and {end}" if rule.both_ways else f"From {start} to {end}", minutes(rule.minutes)

    def service(key: str | None, direction: Direction, word: str) -> str:
        line = scenario.lines[key or ""]
        calls = line.directions.get(direction, line.outbound[::-1])
        terminus = f" {word} {scenario.stops[calls[-1 if word == 'to' else 0].stop].name}"
        return line.name if not line.inbound and line.name.endswith(terminus) else line.name + terminus

    if rule.kind == "fleet":
        return f"The lines have at most {count(rule.vehicles or 0, 'vehicle')}."
    if rule.kind == "departure":
        leeway = f", give or take {amount}" if rule.minutes else ""
        return (
            f"{service(rule.line, rule.direction, 'to')} leaves {start} at "
            f"{format_clock((rule.time or 0) // 1)}{leeway}."
        )
    if rule.kind == "connection":
        lines = service(rule.line, rule.direction, "from"), service(rule.to_line, rule.to_direction, "to")
        there = f" at {end}" if end not in ("", start) else ""
        return f"At {start}, {lines[0]} connects with {lines[1]}{there}, with at most {amount} of waiting."
    if rule.kind == "single_track":
        margin = f", with {amount} between opposing vehicles" if rule.minutes else ""
        return f"Between {start} and {end} there is one track{margin}."
    if rule.kind == "headway":
        return f"{where}, vehicles {'set out' if rule.overtaking else 'stay'} at least {amount} apart."
    return f"{where}, the lines are evenly spaced, give or take {amount}."


def rule_users(scenario: Scenario, rule: Rule) -> str:
    """A sentence with the lines that a rule on a section counts. Empty for other rules."""
    if rule.kind not in ("headway", "single_track", "spacing"):
        return ""
    model = periodic_model(scenario).scenario
    keys = {moment.line for moment in demands(model, rule).moments()}
    lines = [f"{line.name} every {minutes(line.headway_min)}" for line in model.lines_by_name() if line.id in keys]
    return f"It is used by {listing(lines, most=4)}." if lines else ""


def rule_points(scenario: Scenario, rule: Rule) -> list[Point]:
    """A path, one point, or none."""
    if rule.kind == "fleet" or not rule.stop:
        return []
    if rule.kind in ("departure", "connection") or not rule.to_stop:
        return [scenario.stops[rule.stop].point]
    return section_path(periodic_model(scenario).scenario, rule.stop, rule.to_stop)
