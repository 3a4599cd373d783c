"""Run the draws through the kernel, a chunk to a thread, and add them up in order."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from vintagelab.models.household.settings import Scenario
from vintagelab.models.household.simulator import chance, kernel, records
from vintagelab.models.household.simulator.world import Records, World

CHUNK = 2048


def tally(world: World, scenario: Scenario, threads: int, own: bool = False) -> Records:
    """By record and result. With `own`, every record is drawn equally often."""
    shape = len(world.households), _results(world, own)
    total = np.zeros(shape, records.TALLY)
    for chunk in outcomes(world, scenario, threads, own):
        kernel.add_up(chunk, total)
    return total


def outcomes(
    world: World, scenario: Scenario, threads: int, own: bool = False
) -> Iterator[Records]:
    """By draw and result, a chunk of draws at a time."""
    settings, households = world.settings, world.households
    rules = world.rules(scenario, _is_continuous(world, own))
    market, weights = world.market(scenario), world.weights
    steps = len(market) if rules.is_continuous else rules.horizon
    most_workers = int(households["workers"].max())
    most_loans = households["loans"].max() + max(rules.bank_term, rules.retail_term)
    draws = range(settings.own_draws * len(households) if own else settings.draws)

    def run(first: int) -> Records:
        part = draws[first : first + CHUNK]
        luck = chance.luck(settings.seed, part, steps, most_workers)
        if own:
            drawn = np.arange(part.start, part.stop) % len(households)
        else:
            drawn = chance.pick(weights, luck.households[:, 0, 0])
        found = np.empty((len(part), _results(world, own)), records.OUTCOME)
        kernel.follow(
            drawn, households, world.workers, world.loans, world.labour, market,
            world.slopes, world.peers, rules, luck.households, luck.workers,
            np.empty(most_workers, records.WORKER), np.empty(most_loans, records.LOAN),
            np.empty(steps, records.ENTRY), found,
        )  # fmt: skip
        return found

    firsts = draws[::CHUNK]
    with ThreadPoolExecutor(threads) as pool:
        # A few at a time, so that finished chunks do not pile up in memory.
        for batch in range(0, len(firsts), 2 * threads):
            yield from pool.map(run, firsts[batch : batch + 2 * threads])


def _is_continuous(world: World, own: bool) -> bool:
    """A household's own risk needs it to start afresh, whatever the design."""
    return world.settings.design == "continuous" and not own


def _results(world: World, own: bool) -> int:
    horizon = world.settings.horizon
    burn_in = horizon if _is_continuous(world, own) else 0
    return world.history.funding.height - burn_in - horizon + 1
