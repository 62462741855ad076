"""Says why points failed, and which value would cure them, by running their model again."""
