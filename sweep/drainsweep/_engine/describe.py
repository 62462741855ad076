"""The attributes that make a result describe itself."""

import hashlib
import json
import uuid

import numpy as np

from drainkernels import source_hash
from drainkernels.status import MEANINGS

from .._inputs import LARGEST_COPIED, Input
from .._storage.conventions import claim
from .._version import FORMAT_VERSION, __version__
from .request import Request


def status_attributes() -> dict[str, object]:
    return {
        "long_name": "status of each point",
        "standard_name": "status_flag",
        "flag_values": np.arange(len(MEANINGS), dtype=np.uint8),
        "flag_meanings": " ".join(MEANINGS),
    }


def dataset_attributes(request: Request, **more_spec: object) -> dict[str, object]:
    """The spec names the inputs; the values of axes and DataArrays are the coordinates of those names."""
    spec = {
        "model": request.model.name,
        "method": list(request.methods) if "method" in request.dims else next(iter(request.methods), None),
        "formulas": dict(request.model.formulas) or None,
        "solve_for": request.solve_for,
        "target": request.target.output if request.target else None,
        "between": request.target.between if request.target else None,
        "outputs": request.recipe.outputs,
        "sizes": request.sizes_on_sale,
        "inputs": {name: _input_spec(item) for name, item in request.inputs.items()},
        **more_spec,
    }
    references = " ".join(f"https://doi.org/{doi}" for doi in request.model.dois)
    outputs = {name: request.model.quantity(name).attributes() for name in request.recipe.outputs}
    return {
        **claim(request.coordinates(), outputs),
        "title": request.model.summary,
        "source": f"drainsweep {__version__}",
        # No time: equal studies give equal results, and resuming relies on it.
        "history": f"computed by drainsweep {__version__}, as drainsweep_spec describes",
        **({"references": references} if references else {}),
        "model": request.model.name,
        "drainsweep_version": __version__,
        "drainsweep_format_version": FORMAT_VERSION,
        "drainsweep_spec": json.dumps(spec),
    }


def _input_spec(item: Input) -> float | dict[str, object]:
    if item.checked and not item.dims:
        return float(item.values)
    return {"kind": "axis" if item.checked else "array", "dims": item.dims, "shape": item.values.shape}


def token(request: Request, hash_all: bool, *parts: object) -> str:
    """Equal for equal studies on equal kernels, in any process: resuming relies on it.

    Without `hash_all`, a study with a large DataArray is always a new one.
    """
    digest = hashlib.sha256(repr((source_hash(), __version__, parts)).encode())
    for item in request.inputs.values():
        large = item.values.size > LARGEST_COPIED and not (item.checked or hash_all)
        digest.update(uuid.uuid4().bytes if large else np.ascontiguousarray(item.values).data)
    return digest.hexdigest()[:32]
