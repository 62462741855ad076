"""How results are shown to their reader: in which units, in which language, and by which words."""

from .display import Display, Units, merged_units
from .language import LANGUAGES, Language, mark
from .shown import Shown, one_line, without_math
from .systems import SYSTEMS

__all__ = [
    "LANGUAGES",
    "SYSTEMS",
    "Display",
    "Language",
    "Shown",
    "Units",
    "mark",
    "merged_units",
    "one_line",
    "without_math",
]
