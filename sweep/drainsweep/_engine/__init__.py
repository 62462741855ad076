"""From a model and its inputs to a lazy Dataset. Nothing here names a model."""
