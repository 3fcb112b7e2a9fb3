"""The records that enter and leave the engine."""
