"""Recent readings and forecasts, and the quantities that follow from them at any site and time."""
