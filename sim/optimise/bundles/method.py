"""Which stations of a line its trains should skip."""

from sim.analytic import BundleModel
from sim.errors import InputError
from sim.model.scenario import Scenario
from sim.optimise.bundles.stages import on_any_line
from sim.optimise.bundles.thesis import on_a_plain_line
from sim.optimise.search import Proposal, Search


def propose(scenario: Scenario, search: Search) -> Proposal:
    """By the thesis's own model where it applies, unless a key asks for more than that can do."""
    options = scenario.settings.optimise.bundles
    if options.asks_for_the_thesis or not (
        options.asks_for_any_line or _is_beyond_the_model(scenario)
    ):
        return on_a_plain_line(scenario, search)
    return on_any_line(scenario, search)


def _is_beyond_the_model(scenario: Scenario) -> bool:
    try:
        BundleModel(scenario)
    except InputError:
        return True
    return bool(scenario.plan.infrastructure.has_loop.any())
