"""What sends results out: formats, delivery, the status page, the backtest report and metrics."""
