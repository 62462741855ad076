"""Annotations that check under every supported release of xarray."""

from typing import TypeAlias

import xarray as xr

# Newer releases make Variable generic, and older ones refuse a type argument.
Variable: TypeAlias = xr.Variable | xr.IndexVariable  # type: ignore[type-arg, unused-ignore]
