"""The explorer: one HTML file in which a reader slices a result with sliders."""
