"""What the service says about itself."""

from pydantic import Field

from equirelief_schemas.base import Output


class Health(Output):
    """The answer to a probe."""

    status: str = Field(description="`ok` for a live process, `ready` once it can solve.")
    version: str = Field(description="The version of EquiRelief.")


class Compiling(Output):
    """How far a first start has got."""

    done: int = Field(description="The solvers' kernels that are compiled.")
    total: int = Field(description="All of them. They differ much in the time that they take.")


class Readiness(Health):
    """A server that can solve. It is ready even if its jobs are in trouble."""

    jobs: str = Field("ok", description="`ok`, or what keeps jobs from running, in plain words.")
    compiling: Compiling | None = Field(
        None, description="Null unless the solvers are being compiled, as on a first start."
    )


class Example(Output):
    """A request body that can be posted unchanged to the route of its kind."""

    id: str = Field(description="Fetch the body from `/v1/examples/{id}`.")
    title: str = Field(description="What it is about.")
    description: str = Field(description="Its units and its sources.")
    kind: str = Field("solve", description="Post it to `/v1/{kind}`.")


class ExampleList(Output):
    """The built-in examples."""

    examples: list[Example] = Field(
        description="Bodies for `/v1/solve`, in the order in which to read them."
    )
    other_examples: list[Example] = Field(
        default_factory=list, description="Bodies for the other routes, such as a plan with tours."
    )
