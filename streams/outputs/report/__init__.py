"""The backtest report: one self-contained page on what a replay did."""

from streams.outputs.report.report import Report

__all__ = ["Report"]
