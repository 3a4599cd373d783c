"""What a refresh and `status` say of the models, beside how each fared."""

from vintagelab.pipelines.config import Config
from vintagelab.pipelines.fitting.jobs import automatic_jobs
from vintagelab.pipelines.fitting.staleness import has_input
from vintagelab.warehouse import Warehouse


def conclusions(warehouse: Warehouse) -> list[str]:
    """Why the book's ratio changed, from each fit of the drivers that is up to date."""
    if not warehouse.columns("results.drivers_info"):
        return []
    return warehouse.column(
        "select conclusion from results.drivers_info join meta.models using (model) "
        "where not is_stale order by model"
    )


def left_off(warehouse: Warehouse, config: Config) -> list[str]:
    """A sentence, if listing models has turned off some that the data would allow."""
    if not config.model or config.automatic_models is not None:
        return []
    names = [job.name for job in automatic_jobs(config) if has_input(warehouse, job)]
    sentence = (
        f"The config lists its models, so it leaves out {', '.join(names)}. Put "
        "automatic_models = true at its top to fit those too, or false to hide this."
    )
    return [sentence] if names else []
