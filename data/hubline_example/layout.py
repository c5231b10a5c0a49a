"""The city's plan, in km east and north of its centre. Everything else is grown from this."""

from typing import NamedTuple

XY = tuple[float, float]


class District(NamedTuple):
    """`angle` turns its street grid, in degrees; `block` is the grid's spacing."""

    name: str
    centre: XY
    radius: float
    angle: float
    block: float
    population: int
    jobs: int


class Route(NamedTuple):
    """A line through named places. `spacing` is the distance between the stops that it adds on the way, or 0."""

    id: str
    name: str
    mode: str
    colour: str
    headway: int
    spacing: float
    places: tuple[str, ...]


DISTRICTS = (
    District("Old Town", (0.0, 0.75), 1.35, 12, 0.20, 21_000, 46_000),
    District("Southbank", (0.3, -1.45), 1.35, -8, 0.24, 27_000, 17_000),
    District("Northgate", (-0.3, 3.0), 1.35, 0, 0.27, 26_000, 6_000),
    District("College Hill", (-2.5, 1.9), 1.35, 28, 0.26, 17_000, 21_000),
    District("Weavers", (2.2, 2.2), 1.35, -20, 0.25, 24_000, 8_000),
    District("Docklands", (3.5, 0.1), 1.35, -14, 0.30, 9_000, 23_000),
    District("Millbrook", (-2.3, -1.4), 1.35, 18, 0.27, 22_000, 5_000),
    District("Saltmarsh", (2.8, -2.6), 1.2, 35, 0.28, 16_000, 4_000),
    District("Elm Heights", (-0.4, -3.6), 1.15, 8, 0.29, 15_000, 2_500),
    District("Westfield", (-4.7, 0.9), 1.05, -5, 0.30, 11_000, 5_000),
    District("Ashby", (-8.3, 3.3), 0.9, 20, 0.26, 12_000, 3_000),
    District("Thornwick", (5.9, 5.0), 0.85, 40, 0.26, 10_000, 2_500),
    District("Fernley", (-6.3, -4.0), 0.8, -25, 0.26, 8_000, 1_500),
    District("Gull Point", (6.6, -4.6), 0.75, 10, 0.26, 7_000, 2_500),
)

# From far upstream to the open sea, with the river's half width.
RIVER = (
    *((-30.0, 2.0, 0.06), (-20.0, -1.5, 0.06), (-14.0, 0.8, 0.07), (-10.0, -0.4, 0.07), (-7.6, 0.3, 0.08)),
    *((-5.6, -0.7, 0.09), (-3.8, -0.25, 0.1), (-2.2, 0.15, 0.11), (-0.8, -0.3, 0.12), (0.6, -0.3, 0.13)),
    *((2.0, -0.75, 0.15), (3.6, -1.3, 0.2), (5.2, -1.4, 0.36), (6.8, -1.6, 0.7), (8.6, -1.7, 1.4), (11.0, -1.8, 2.4)),
)
COAST = (
    (16, 22),
    (11.5, 11),
    (9.6, 6),
    (8.7, 2.5),
    (7.6, -0.2),
    (7.4, -2.6),
    (7.9, -4.8),
    (8.2, -8),
    (11, -13),
    (13, -22),
)
BRIDGES = {
    "Weir Bridge": -4.5,
    "College Bridge": -2.2,
    "Old Bridge": -0.45,
    "Exchange Bridge": 0.75,
    "Harbour Bridge": 2.9,
}
PARKS = {
    "Castle Park": ((-1.15, 1.95), 0.42),
    "The Common": ((1.35, -2.95), 0.55),
    "Botanic Garden": ((-3.6, 0.55), 0.33),
    "Beacon Wood": ((1.6, 4.6), 1.0),
    "Fern Heath": ((-3.9, -3.9), 0.9),
}
COUNTRY_ROADS = (
    *(("Ashby", "Westfield"), ("Ashby", "College Hill"), ("Thornwick", "Weavers")),
    *(("Fernley", "Millbrook"), ("Gull Point", "Saltmarsh"), ("Thornwick", "Docklands")),
)

PLACES = {
    "Central Station": (0.15, 1.25),
    "Market Square": (-0.35, 0.35),
    "Exchange": (0.85, 0.3),
    "Southbank Cross": (0.2, -1.35),
    "Northgate": (-0.3, 2.9),
    "North Barracks": (-0.6, 4.0),
    "University": (-2.5, 1.9),
    "Observatory": (-3.0, 2.8),
    "Weavers Hall": (2.1, 2.1),
    "Dye Works": (2.9, 3.0),
    "Harbour": (3.3, -0.2),
    "Ferry Quay": (4.5, -0.3),
    "Millbrook": (-2.3, -1.3),
    "Mill Pond": (-3.2, -1.9),
    "Saltmarsh": (2.8, -2.5),
    "Sea Wall": (3.6, -3.1),
    "Elm Heights": (-0.4, -3.5),
    "Water Tower": (-0.7, -4.4),
    "General Hospital": (-4.5, 1.0),
    "Westfield": (-5.4, 1.2),
    "Ashby": (-8.3, 3.3),
    "Thornwick": (5.9, 5.0),
    "Fernley": (-6.3, -4.0),
    "Gull Point": (6.6, -4.6),
}
HUBS = (
    "Central Station",
    "Southbank Cross",
    "University",
    "Weavers Hall",
    "Harbour",
    "Millbrook",
    "Northgate",
    "Saltmarsh",
)

ROUTES = (
    Route(
        "R1",
        "R1 Valley Line",
        "rail",
        "#332288",
        30,
        0,
        ("Ashby", "University", "Central Station", "Weavers Hall", "Thornwick"),
    ),
    Route(
        "R2",
        "R2 Coast Line",
        "rail",
        "#882255",
        30,
        0,
        ("Central Station", "Southbank Cross", "Saltmarsh", "Gull Point"),
    ),
    Route(
        "T1",
        "Tram 1",
        "tram",
        "#d55e00",
        10,
        0.6,
        (
            "North Barracks",
            "Northgate",
            "Central Station",
            "Market Square",
            "Southbank Cross",
            "Elm Heights",
            "Water Tower",
        ),
    ),
    Route(
        "T2",
        "Tram 2",
        "tram",
        "#0072b2",
        10,
        0.6,
        ("Observatory", "University", "Market Square", "Exchange", "Harbour", "Ferry Quay"),
    ),
    Route(
        "T3",
        "Tram 3",
        "tram",
        "#009e73",
        15,
        0.6,
        ("Mill Pond", "Millbrook", "Southbank Cross", "Exchange", "Weavers Hall", "Dye Works"),
    ),
    Route(
        "11",
        "Bus 11",
        "bus",
        "#e69f00",
        15,
        0.55,
        ("Westfield", "General Hospital", "University", "Northgate", "Weavers Hall"),
    ),
    Route("12", "Bus 12", "bus", "#cc79a7", 15, 0.55, ("Dye Works", "Harbour", "Saltmarsh", "Sea Wall")),
    Route("13", "Bus 13", "bus", "#56b4e9", 20, 0.55, ("University", "Millbrook", "Elm Heights", "Saltmarsh")),
    Route("14", "Bus 14", "bus", "#999933", 30, 0.6, ("Fernley", "Mill Pond", "Market Square", "Central Station")),
    Route("15", "Bus 15", "bus", "#44aa99", 30, 0.6, ("Ashby", "Westfield", "General Hospital", "Millbrook")),
    Route("16", "Bus 16", "bus", "#aa4499", 30, 0.6, ("Thornwick", "Ferry Quay", "Harbour", "Central Station")),
    Route("17", "Bus 17", "bus", "#666666", 20, 0.55, ("Gull Point", "Sea Wall", "Saltmarsh", "Southbank Cross")),
)

_NAMES = """
    Abbey Acorn Anchor Apple Archer Ash Badger Baker Barley Beech Bell Birch Bishop Bramble Brewer Brook Canal Candle
    Cedar Chalk Chapel Cherry Chestnut Clover Cooper Copper Corn Crane Crown Dove Drover Falcon Finch Flint Forge
    Fountain Fox Garden Glover Granary Hawthorn Hazel Heron Holly Hop Iron Ivy Juniper Kestrel Kiln King Lantern Lark
    Laurel Lime Linen Magpie Maple Mason Meadow Mint Mulberry Oak Orchard Otter Pear Pine Plough Poplar Potter Priory
    Quarry Queen Raven Reed Robin Rope Rose Rowan Saddler Sail School Silver Spring Stone Swan Tanner Thistle Tower
    Vine Walnut Well Wheat Willow Windmill Wool Wren Yew
"""
STREET_NAMES = tuple(_NAMES.split())
