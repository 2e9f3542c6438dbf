"""The search for tours: beside the release's, over seeds, in a replan and against the clock."""

from collections.abc import Iterator
from statistics import mean

import equirelief
from benchmarks import cases
from benchmarks.bench_tours import DAY_TOURS
from benchmarks.dated import real_cases, timed
from benchmarks.harness import Figure
from benchmarks.release import FIRST_WITH_TOURS, SideBySide
from equirelief import examples
from equirelief.planning.warm_up import warm_up

SEEDS = range(3)


def run() -> Iterator[Figure]:
    warm_up()
    yield from beside_the_release()
    yield from over_seeds()
    yield from replans()
    yield from on_time()
    yield from growth()


def beside_the_release() -> Iterator[Figure]:
    with SideBySide(FIRST_WITH_TOURS) as both:
        both.ask("dispatch", examples.valley_tours() | {"solver": {"max_iterations": 1}})
        for name, (body, _) in zip(DAY_TOURS, real_cases(*DAY_TOURS), strict=False):
            pairs = [both.ask("dispatch", body | {"solver": {"seed": seed}}) for seed in SEEDS]
            ours, theirs = zip(*pairs, strict=True)
            seconds = mean(own.seconds for own in theirs)
            third, tenth = (
                [
                    both.versions[0].ask(
                        "dispatch", body | {"solver": {"seed": s, "time_limit": seconds / parts}}
                    )
                    for s in SEEDS
                ]
                for parts in (3, 10)
            )
            target = mean(own.answer["objective"] for own in theirs)
            for what, answers, longest, worst in (
                ("by default", ours, 1.0, 0),
                ("with a third of its time as the limit", third, 1 / 3, 0),
                ("with a tenth of its time as the limit", tenth, None, None),
            ):
                took = mean(own.seconds for own in answers) / seconds
                above = 100 * (mean(own.answer["objective"] for own in answers) / target - 1)
                case = f"`{name}` {what}"
                yield Figure(f"{case}: time over the release's", took, "×", at_most=longest)
                yield Figure(f"{case}: objective above the release's", above, "%", at_most=worst)


def over_seeds() -> Iterator[Figure]:
    small = {"The valley example": examples.valley_tours()}
    small |= {f"{size} clustered sites": cases.clusters(size, size) for size in (20, 25, 30)}
    for name, body in small.items():
        found = [equirelief.dispatch(body | {"solver": {"seed": s}}).objective for s in range(12)]
        spread = 100 * (max(found) / min(found) - 1)
        yield Figure(f"{name}: spread over twelve seeds", spread, "%", at_most=2)


def replans() -> Iterator[Figure]:
    body = cases.fleet(200, 4, 14)
    earlier, fresh = timed(body)
    tours = [tour.model_dump(mode="json") for tour in earlier.tours]
    first, *rest = body["districts"]
    for what, change in (
        ("a count 5% higher", {"beneficiaries": 1.05 * first["beneficiaries"]}),
        ("a site closed for a week", {"closed": [str(day.date) for day in earlier.days[:7]]}),
    ):
        plan, took = timed(body | {"districts": [first | change, *rest], "previous_tours": tours})
        kept = 100 * plan.changes.kept / (plan.changes.kept + plan.changes.dropped)
        yield Figure(f"200 sites, {what}: time over a fresh plan's", took / fresh, "×", at_most=0.2)
        yield Figure(f"200 sites, {what}: visits kept", kept, "%")


def on_time() -> Iterator[Figure]:
    for what, body, limit in (
        ("2,999 sites and 12 kinds", cases.many_kinds(2999), 5),
        ("1,000 sites on trips", cases.trips(1000, 20, 28), 3),
        ("200 vehicles for 92 days", cases.fleet(270, 200, 92), 5),
    ):
        took = timed(body | {"solver": {"time_limit": limit}})[1]
        yield Figure(f"{what}, with a limit of {limit} s", took, "s", at_most=limit + 1)


def growth() -> Iterator[Figure]:
    for what, per_site in (("by default", None), ("at 100 moves a site", 100)):
        small, large = (
            timed(
                cases.fleet(size, size // 100, 14)
                | {"solver": {"max_iterations": per_site and per_site * size}}
            )[1]
            for size in (200, 2000)
        )
        yield Figure(f"2,000 sites {what}: time over that of 200", large / small, "×", at_most=10)
