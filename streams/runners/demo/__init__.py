"""A generated winter storm and typhoon, played through the real engine. None of it is real weather."""
