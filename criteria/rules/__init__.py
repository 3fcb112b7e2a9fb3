"""Rules as data: the model, its YAML notation and the shipped areas."""
