"""Alignment charts: three graduated scales, on which a ruler through two inputs crosses the answer."""

from .drawing import SIZE, draw_alignment
from .nomogram import Axis

__all__ = ["SIZE", "Axis", "draw_alignment"]
