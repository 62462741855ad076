"""Configs, and running them from start to finish."""
