"""Every model, by name."""

from .._errors import unknown
from .capacity import CAPACITY
from .custom import CUSTOM
from .drain import DRAIN, EFFECTIVE, TRANSIT_LIMIT, TRANSIT_PARAMETER
from .perforated import PERFORATED, PERFORATED_PIPE
from .pipe import PIPE
from .records import Model
from .soil import SOIL
from .tapered import TAPERED, TAPERED_PIPE

MODELS = {
    model.name: model
    for model in (
        *(DRAIN, TRANSIT_LIMIT, TRANSIT_PARAMETER, EFFECTIVE, PIPE, CAPACITY, SOIL),
        *(TAPERED, TAPERED_PIPE, PERFORATED, PERFORATED_PIPE),
        CUSTOM,
    )
}


def model_named(name: object) -> Model:
    if not isinstance(name, str) or name not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[name]
