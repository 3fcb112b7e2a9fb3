"""What drives the engine: the Kafka worker, `watch`, `replay` and the demo."""
