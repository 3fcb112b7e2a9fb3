"""From votes to levels in force, and from changes of level to alerts."""
