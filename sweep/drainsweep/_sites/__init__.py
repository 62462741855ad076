"""Reads tables of sites, as people really save them."""
