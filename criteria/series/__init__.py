"""Recent readings, and the quantities that are pure functions of them."""
