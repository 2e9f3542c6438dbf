"""Request bodies to start from."""

from typing import Annotated

from fastapi import APIRouter, Path, Response
from fastapi.responses import JSONResponse

from equirelief.api.openapi import problems
from equirelief.errors import InvalidRequestError, NotFoundError
from equirelief.examples import EXAMPLES
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.problem import SolveRequest
from equirelief_schemas.service import Example, ExampleList

router = APIRouter(prefix="/examples", tags=["Examples"])


@router.get("", summary="List the examples")
async def list_examples() -> ExampleList:
    listed = [
        Example(id=name, title=example.title, description=example.description, kind=example.kind)
        for name, example in EXAMPLES.items()
    ]
    return ExampleList(
        examples=[example for example in listed if example.kind == "solve"],
        other_examples=[example for example in listed if example.kind != "solve"],
    )


@router.get(
    "/{example_id}",
    summary="Get a body that can be posted to the route of its kind",
    response_model=SolveRequest | DispatchRequest,
    responses=problems(NotFoundError, InvalidRequestError),
)
async def get_example(
    example_id: Annotated[str, Path(description="An example's id.", examples=["nepal-2015"])],
) -> Response:
    if example_id not in EXAMPLES:
        raise NotFoundError(f"There is no such example. Choose from: {', '.join(EXAMPLES)}.")
    return JSONResponse(EXAMPLES[example_id].body())
