"""From quantities to truth, from truth to levels, from levels to alerts."""
