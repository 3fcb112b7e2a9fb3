"""The 12 h snowfall rule on one station's hourly CSV, in Polars. Prints each change of level as JSON."""

import sys

import polars as pl


def main(path: str, area: str, advisory: str, warning: str) -> None:
    time, total = pl.col("time"), pl.col("total")

    def in_force(threshold: str) -> pl.Expr:
        last_met = pl.when(total >= float(threshold)).then(time).forward_fill()
        return time - last_met <= pl.duration(hours=3)

    level = (
        pl.when(in_force(warning))
        .then(pl.lit("warning"))
        .when(in_force(advisory))
        .then(pl.lit("advisory"))
        .otherwise(pl.lit("none"))
    )
    changes = (
        pl.scan_csv(path, schema_overrides={"snowfall_1h": pl.Float64})
        .select(time.str.to_datetime("%Y-%m-%dT%H:%M:%S%:z"), pl.col("snowfall_1h").fill_null(0))
        .with_columns(total=pl.col("snowfall_1h").rolling_sum_by("time", "12h"))
        .select(time.dt.epoch("s"), area=pl.lit(area), hazard=pl.lit("heavy_snow"), level=level)
        .filter(pl.col("level") != pl.col("level").shift(fill_value="none"))
    )
    sys.stdout.write(changes.collect().write_ndjson())


if __name__ == "__main__":
    main(*sys.argv[1:])
