"""Writes and opens Datasets. Nothing here knows hydraulics."""
