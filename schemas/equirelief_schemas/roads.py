"""Road networks, and the ways between places on them."""

from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from equirelief_schemas.base import Input, Integer, NonNegative, Number, Output, Positive

Profile = Literal["truck", "4x4", "motorbike", "foot"]
MAX_TABLE_PLACES = 3000
#: Some tools that read the description stumble over a tuple's `prefixItems`.
_FOUR_NUMBERS: dict[str, Any] = {
    "type": "array",
    "items": {"type": "number"},
    "minItems": 4,
    "maxItems": 4,
}

_Speed = Annotated[Number, Field(ge=0.1, le=300)]
_Speeds = Annotated[
    dict[Annotated[str, Field(max_length=100)], Annotated[NonNegative, Field(le=300)]],
    Field(max_length=200),
]


class Place(Input):
    """A point on the globe."""

    latitude: Annotated[Number, Field(ge=-90, le=90)] = Field(description="Degrees north.")
    longitude: Annotated[Number, Field(ge=-180, le=180)] = Field(description="Degrees east.")


class Closure(Place):
    """A circle within which no road can be used, such as round a broken bridge."""

    radius_km: Annotated[Positive, Field(le=1000)] = Field(0.1, description="Its radius (km).")


class Driving(Input):
    """How a network's roads are used."""

    profile: Profile = Field(
        "truck", description="Which roads can be used, and how fast. A vehicle may have its own."
    )
    speeds: _Speeds | None = Field(
        None,
        description="Km per hour by class of road: OpenStreetMap's `highway`, `ferry`, or the "
        "file's own. 0 closes a class. It opens none to a profile, and a walker ignores a speed "
        "above 7.",
    )
    profile_speeds: dict[Profile, _Speeds] | None = Field(
        None, description="The same for single profiles, to which it can also open a class."
    )
    surface_speeds: _Speeds | None = Field(
        None, description="The most km per hour by `surface`, such as `sand`. 0 closes it."
    )
    off_road_speed: _Speed | None = Field(
        None,
        description="Km per hour between a place and its road, in a straight line. By default 5 "
        "for a truck, 10 for a 4x4 or a motorbike, and 3 on foot.",
    )
    max_off_road_km: Annotated[NonNegative, Field(le=1000)] = Field(
        50.0, description="A place further than this from its road cannot be reached (km)."
    )
    closures: list[Closure] | None = Field(
        None, max_length=200, description="Where the roads are cut."
    )


class Roads(Driving):
    """A road network, from which times and distances are taken in place of `travel`.

    `cost_model.detour` is then not used. These warnings name the districts concerned, and for a
    depot the code begins with `depot_`:

    - `far_from_road`: the stretch off the road is over 2 km.
    - `road_not_joined`: the nearest road leads to no depot, so the way crosses open country. The
      file does not say whether that is water.
    - `outside_roads`: the place is outside the file's area.
    - `too_far_from_road`: the place is beyond `max_off_road_km`.
    - `in_closure`: a closure covers the point where the place joins its road.
    - `cut_off`: no road leads there and back.

    These are about the roads as a whole:

    - `road_speeds_assumed`: a class that is not OpenStreetMap's has no speed, so even a truck uses
      it as a minor road.
    - `road_class_unknown`: a speed is given for a class that the file does not have.
    - `closure_unused`: a closure touches no road.
    - `roads_in_pieces`: most roads do not meet.
    - `roads_unused`: nothing needed the roads.
    """

    network: str = Field(
        min_length=1,
        max_length=4096,
        description="The id that `POST /v1/roads` gave. With no server, a file's path will do.",
    )


class RoadTableRequest(Driving):
    """Places between which to find the quickest ways."""

    places: list[Place] = Field(
        min_length=1, max_length=MAX_TABLE_PLACES, description="The depots, and then the districts."
    )
    depots: Annotated[Integer, Field(ge=1)] = Field(
        1, description="How many are depots. The others join roads that lead to one."
    )


class Waypoint(Output):
    """Where a place joins the roads."""

    location: tuple[float, float] = Field(description="Longitude and latitude.")
    distance: float = Field(description="From the place, in a straight line (metres).")


class RoadTable(Output):
    """The quickest ways, from row to column, with both stretches off the road. It can be given as
    `travel`. Null means that there is no way."""

    durations: list[list[float | None]] = Field(description="Seconds.")
    distances: list[list[float | None]] = Field(description="Metres.")
    sources: list[Waypoint] = Field(description="One for each place.")
    attribution: str | None = Field(None, description="The credit that the map's licence asks for.")
    warnings: list[str] = Field(
        default_factory=list, description="What to check. Places are counted from 0."
    )


class RoadNetwork(Output):
    """What was read from a road file."""

    id: str = Field(description="The same bytes give the same id.")
    format: str = Field(description="`pbf`, `xml`, `geojson`, `shapefile` or `geopackage`.")
    roads: int = Field(description="Lines that were read (count).")
    junctions: int = Field(description="Points where roads meet or end (count).")
    km: float = Field(description="The length of all roads.")
    km_by_class: dict[str, float] = Field(description="By the names that `speeds` takes.")
    pieces: int = Field(description="Groups of roads that are not joined to each other (count).")
    largest_piece: float = Field(description="Its part of the length (a fraction).")
    bounds: Annotated[tuple[float, float, float, float], WithJsonSchema(_FOUR_NUMBERS)] = Field(
        description="West, south, east and north. Across the antimeridian, west is the greater."
    )
    attribution: str | None = Field(description="The credit that the map's licence asks for.")
    warnings: list[str] = Field(description="What was left out, or looks wrong.")


class RoadNetworkList(Output):
    """The stored networks of one API key."""

    networks: list[RoadNetwork] = Field(description="Newest first.")
