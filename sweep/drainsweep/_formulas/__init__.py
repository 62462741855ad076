"""Users' own formulas: the language, and how a set of formulas joins a model."""
