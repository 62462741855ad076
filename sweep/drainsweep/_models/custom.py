"""The empty model, for users' formulas alone."""

from .records import Model

CUSTOM = Model(
    "custom", "Formulas of your own", dois=(), methods=(), required=(), outputs=(), stages=lambda _problem: ()
)
