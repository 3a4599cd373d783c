import numpy as np
import pytest

from vintagelab.models.household.simulator import chance, kernel, records


@pytest.fixture(scope="session")
def ledgers():
    """What the kernel writes down, by draw and quarter, when it replaces nobody."""

    def follow(world, drawn, steps):
        scenario = world.settings.scenarios()["baseline"]
        luck = chance.luck(0, range(len(drawn)), steps, 2)
        shared = (
            *(world.households, world.workers, world.loans, world.labour),
            *(world.market(scenario), world.slopes, world.peers),
            *(world.rules(scenario, False), *luck),
            *(np.empty(2, records.WORKER), np.empty(20, records.LOAN)),
        )
        found = np.empty((len(drawn), steps), records.ENTRY)
        for draw, record in enumerate(drawn):
            kernel.live(draw, 0, record, *shared, found[draw])
        return found

    return follow
