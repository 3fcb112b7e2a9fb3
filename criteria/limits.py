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

TIMES_PER_OFFICE = 20_000  # distinct reading times that an office keeps
NOTICES_PER_OFFICE = 2_000
