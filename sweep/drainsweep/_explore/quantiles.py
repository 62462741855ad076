"""A sensitivity study's `quantiles` mix the units of its outputs, so the page shows each output's apart."""

import xarray as xr

QUANTILE_OF = "quantile_of"  # the attribute that names the output


def with_quantiles_apart(dataset: xr.Dataset) -> tuple[xr.Dataset, dict[str, str]]:
    """The result, and the name of each output's quantiles in it."""
    if "quantiles" not in dataset.data_vars or "output" not in dataset["quantiles"].coords:
        return dataset, {}
    mixed = dataset["quantiles"]
    mixed = mixed if "output" in mixed.dims else mixed.expand_dims("output")
    names = {str(output): f"quantiles of {output}" for output in mixed["output"].values}
    if not names.keys() <= dataset.data_vars.keys():  # only an output tells its unit
        return dataset, {}
    apart = {
        name: mixed.sel(output=output, drop=True).assign_attrs({QUANTILE_OF: output}).variable
        for output, name in names.items()
    }
    return dataset.drop_vars("quantiles").assign(apart), names
