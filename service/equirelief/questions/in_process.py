"""The verbs, answered in this process. The package offers those of :data:`HERE` as its own."""

import math

from pydantic import BaseModel

from equirelief.model import compiling
from equirelief.planning.parsing import parse
from equirelief.questions.local_roads import with_road_file
from equirelief.questions.question_types import Question
from equirelief.questions.verbs import Verbs
from equirelief.runtime.limits import Limits
from equirelief.tables.reading.deliveries import read_deliveries
from equirelief.tables.reading.reader import read_table
from equirelief.tables.reading.travel_reader import read_travel
from equirelief_schemas.advance import Deliveries
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.roads import RoadNetwork, RoadTable, RoadTableRequest
from equirelief_schemas.travel import ImportedTravel, TravelOptions


class InProcess(Verbs):
    """The limits on size are a server's, from the same settings. There is no deadline."""

    def _answer(self, question: Question, body: bytes) -> BaseModel:
        request = parse(question.request.load(), body, Limits.load())
        path = None
        if roads := getattr(request, "roads", None):
            roads.network = self.add_roads(path := roads.network).id
        with compiling.uncounted():
            return with_road_file(question.run.load()(request, math.inf), path)

    def _add_roads(self, source: bytes | str) -> RoadNetwork:
        from equirelief.roads.local import open_network  # It loads osmium.

        return open_network(source, Limits.load()).about

    def _road_table(self, network: str, body: bytes) -> RoadTable:
        from equirelief.planning.road_travel import road_table

        request = parse(RoadTableRequest, body, Limits.load())
        return road_table(self.add_roads(network).id, request)

    def _read_table(self, data: bytes, options: ImportOptions) -> ImportedTable:
        limits = Limits.load()
        limits.check_body(len(data))
        return read_table(data, options, limits)

    def _read_travel(self, data: bytes, options: TravelOptions) -> ImportedTravel:
        limits = Limits.load()
        limits.check_body(len(data))
        return read_travel(data, options, limits)

    def _read_deliveries(self, data: bytes) -> Deliveries:
        limits = Limits.load()
        limits.check_body(len(data))
        return read_deliveries(data, limits)


HERE: InProcess = InProcess()
