"""Sobol indices, elasticities and quantiles, for every site at once."""
