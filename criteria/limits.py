"""Bounds on input, each well above real use. docs/reliability.md explains them."""

from criteria.times import DAY, HOUR

MESSAGE_BYTES = 8 * 2**20
READINGS_PER_MESSAGE = 50_000
NESTING = 32
NAME_LENGTH = 64

RULE_FILE_BYTES = 2**20
RULE_FILE_NODES = 100_000  # counted with YAML aliases expanded
STATIONS_PER_OFFICE = 2_000

LONGEST_WINDOW = 48 * HOUR
LONGEST_RUN_DAYS = 14
FORECAST_RANGE = 17 * DAY
CLOCK_SKEW = HOUR  # how far past the wall clock a record's time may be

STANDING_LATENESS = (
    3 * HOUR
)  # a site's newest value stands for an hour from its arrival, if no later than this
LATENESS = 48 * HOUR
DAILY_LATENESS = 28 * DAY

READINGS_PER_HOUR = 720  # of one station, at times that are not a whole ten minutes
NOTICES_PER_OFFICE = 2_000
