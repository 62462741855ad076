"""Draws Datasets from their dimensions and attributes. Nothing here knows hydraulics."""
