"""The rows that are the same on every sheet, so that an annex alone can bring them to life."""

from criteria.rules.area import Criterion
from criteria.rules.conditions import AnnexCells, Mark
from criteria.times import HOUR
from criteria.vocabulary import Level

ADVISORY, WARNING, URGENT, EMERGENCY = Level.ADVISORY, Level.WARNING, Level.URGENT, Level.EMERGENCY

HEAVY_RAIN = (
    Criterion("heavy_rain", EMERGENCY, AnnexCells("surface", EMERGENCY, cluster="~30", rain="$intense_rain")),
    Criterion("heavy_rain", EMERGENCY, AnnexCells("basin", EMERGENCY, cluster="~20", rain="$intense_rain")),
    Criterion("heavy_rain", URGENT, AnnexCells("surface", URGENT, listed=True)),
    Criterion("heavy_rain", URGENT, AnnexCells("basin", URGENT, listed=True)),
    Criterion("heavy_rain", WARNING, AnnexCells("surface", WARNING)),
    Criterion("heavy_rain", WARNING, AnnexCells("basin", WARNING)),
    Criterion("heavy_rain", WARNING, AnnexCells("compound", WARNING)),
    Criterion("heavy_rain", ADVISORY, AnnexCells("surface", ADVISORY)),
    Criterion("heavy_rain", ADVISORY, AnnexCells("basin", ADVISORY)),
    Criterion("heavy_rain", ADVISORY, AnnexCells("compound", ADVISORY)),
)

LANDSLIDE = (
    Criterion("landslide", EMERGENCY, AnnexCells("soil", EMERGENCY, cluster="~10", rain="$intense_rain")),
    Criterion("landslide", URGENT, AnnexCells("soil", URGENT), lead=2 * HOUR),
    Criterion("landslide", WARNING, AnnexCells("soil", URGENT), lead=6 * HOUR),
    Criterion("landslide", ADVISORY, AnnexCells("soil", ADVISORY)),
)

# A river's level follows its marks as they are reached. Only two forecasts raise it early.
FLOOD = (
    Criterion("flood", EMERGENCY, Mark("river", EMERGENCY), "氾濫の発生", lead=0),
    Criterion("flood", URGENT, Mark("river", URGENT), "氾濫危険水位に到達", lead=0),
    Criterion("flood", URGENT, Mark("river", EMERGENCY), "3時間先までに氾濫する予測", lead=3 * HOUR),
    Criterion("flood", WARNING, Mark("river", WARNING), "避難判断水位に到達", lead=0),
    Criterion("flood", WARNING, Mark("river", URGENT), "氾濫危険水位に到達する予測"),
    Criterion("flood", ADVISORY, Mark("river", ADVISORY), "氾濫注意水位に到達", lead=0),
)

ANNEX_CRITERIA = HEAVY_RAIN + LANDSLIDE
