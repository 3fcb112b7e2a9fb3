# Where a sheet is vague, one of these values stands in. None of them is JMA's.
# An area overrides any of them by name, under `assumptions:` in its rule file.

with_snow:
  words: 雪を伴う
  why: A snow gauge sees it settle. Without one, precipitation at 1 °C or below is nearly always snow.
  value:
    any_measured:
      - snowfall_1h > 0 cm
      - all: [precipitation_1h > 0 mm, temperature <= 1 °C]
with_blinding_snow:
  words: 雪による視程障害を伴う
  why: Under 1 km is the visibility that defines fog. Most stations do not measure it.
  value:
    any_measured:
      - all:
          - assume: with_snow
          - if_reported: visibility < 1000 m
      - assume: blowing_snow
blowing_snow:
  words: 地ふぶき
  why: Wind lifts dry snow from the ground, and blinds with none falling.
  value:
    all: [visibility < 1000 m, snow_depth > 0 cm, temperature <= 0 °C, wind_speed >= 8 m/s]
dense_fog:
  words: 濃霧
  why: Part of every fog row. At 札幌, 30 of a decade's 31 hours at 200 m or less were in snowfall.
  value:
    unless:
      any:
        - assume: with_snow
        - assume: blowing_snow
no_lying_snow:
  words: 霜
  why: Part of every frost row. Frost harms no crop that lies under snow.
  value:
    unless:
      assume: snow_cover
several_days:
  words: 数日
  why: The middle of the three to five days that the word suggests.
  value: 4
several_hours:
  words: 数時間
  why: The short end of what the word suggests, which warns sooner.
  value: 3h
continuing_days:
  words: 日が継続
  why: The shortest run that continues.
  value: 2
whole_day:
  words: 丸一日程度
  why: A day, as written.
  value: 24h
range_end:
  words: 4~5℃
  why: Of a range, the end that warns `sooner`. The other choice is `later`.
  value: sooner
about:
  words: おおむね
  why: The number is multiplied by this, so it stands as written.
  value: 1
near_freezing:
  words: 0℃くらい
  why: The band in which snow is wet, as sheets that give figures write it.
  value:
    all: [temperature >= -2 °C, temperature <= 2 °C]
moderate_snow:
  words: 強度並以上の雪
  why: The least that an hourly gauge can report.
  value: snowfall_1h >= 1 cm
intense_rain:
  words: 激しい雨
  why: Where JMA's forecast vocabulary starts to use the words, in mm/h.
  value: 30
snowfall_period:
  words: 降雪の深さ (with no period)
  why: Sheets that give a period in these rows give 24 hours.
  value: 24h
summer:
  words: 夏期
  why: The months of sheets that give months.
  value: 05-01..10-31
winter:
  words: 冬期
  why: The months of sheets that give months.
  value: 11-01..04-30
late_frost_start:
  words: 晩霜期 (first day)
  why: Buds open from mid-March in most of Japan, and sheets that give a date start there.
  value: 03-15
late_frost_end:
  words: 晩霜期 (last day)
  why: Hokkaido can have frost well into June.
  value: 06-30
early_frost_start:
  words: 早霜期 (first day)
  why: Hokkaido can have frost in September, before the harvest.
  value: 09-01
early_frost_end:
  words: 早霜期 (last day)
  why: The harvest is in, and sheets that give a date end there.
  value: 11-30
late_frost:
  words: 晩霜期
  why: Frost harms only what is growing, so it is not judged in midwinter.
  value: $late_frost_start..$late_frost_end
early_frost:
  words: 早霜期
  why: As for late frost.
  value: $early_frost_start..$early_frost_end
frost_season:
  words: 霜 (with no season)
  why: The whole growing season, so that a summer frost in the north is not missed.
  value: $late_frost_start..$early_frost_end
fair_weather:
  words: 好天
  why: Sun for half of the hour or more, which is what weakens the snow's surface.
  value: sunshine_1h >= 0.5 h
rain:
  words: 低気圧等による降雨
  why: Any precipitation too warm to be snow. A station cannot tell what brought it.
  value:
    all: [precipitation_1h > 0 mm, temperature > 1 °C]
lightning_damage:
  words: 落雷等により被害が予想される
  why: Any strike can do damage. In JMA's nowcast, activity 2 is the first with lightning. A weather code can tell too.
  value:
    any_measured: [lightning >= 1 strikes, lightning_activity >= 2 level, thunder >= 1]
melt_rate:
  words: 融雪量 (where it is not measured)
  why: >-
    Millimetres of water a day for each degree above 0 °C while snow lies. Degree-day factors for
    seasonal snow are commonly put at 3 to 6.
  value: 4.5
melting_snow:
  words: 融雪
  why: Rain on bare ground, or a cold snowfall, is not snowmelt however much of it there is.
  value:
    any_measured:
      - snowmelt_24h > 0 mm
      - all: [snow_depth > 0 cm, temperature > 0 °C]
prefecture_wide:
  words: 府県程度の広がり
  why: Half of the office's gauges that have a 50-year depth, and at least two, so never one valley.
  value: 0.5
upland_height:
  words: 山地, 山沿い, 山間部
  why: >-
    Metres above the area's lowest tenth from which a cell or a station is upland. It is about 1 °C colder
    there. `kijun setup` applies it when it gives cells their zones.
  value: 200
snow_cover:
  words: 積雪地域, 積雪があって
  why: Any snow on the ground at the station.
  value: snow_depth > 0 cm
forecast_life:
  words: 予報の有効時間
  why: Every source in use runs at least twice a day, so an older run means that its feed has stopped.
  value: 24h

# Sensor checks. A value past a `jump` is impossible, and is refused. One past any other limit is suspect.
# "Seen" is in ten years of hourly data at four of JMA's observatories. Typhoons, föhn winds and mountains go further.
temperature_step:
  words: 気温の急変
  why: °C in an hour. The most seen is 9.1.
  value: 12
temperature_jump:
  words: ありえない気温の変化
  why: °C in an hour. Over three times the most seen.
  value: 30
humidity_step:
  words: 湿度の急変
  why: Points in an hour. Less than that can come with a föhn wind or a shower.
  value: 70
wind_step:
  words: 風速の急増
  why: m/s in an hour, upwards. Twice the most seen, which is 12.1.
  value: 24
calm_after_wind:
  words: 風速計の凍結
  why: m/s. An exact calm straight after this much wind is ice on the cups. The most seen before one is 2.6.
  value: 5
depth_rise:
  words: 積雪の急増
  why: cm in an hour. Two thirds of what many sheets ask for in twelve.
  value: 20
depth_rise_jump:
  words: ありえない積雪の増加
  why: cm in an hour. More than most sheets ask for in twelve.
  value: 35
depth_fall:
  words: 積雪の急減
  why: cm in an hour. The most seen is 6. A rise that undoes such a fall is the end of a dropout, and not snow.
  value: 7
depth_fall_jump:
  words: ありえない積雪の減少
  why: cm in the first hour, and `depth_fall` in each one after. Over three times the most seen.
  value: 20
depth_jitter:
  words: 積雪計のゆらぎ
  why: cm. A rise of this much that only undoes a fall, or comes in a dry and sunny hour, is the gauge's noise.
  value: 3
too_warm_for_snow:
  words: 降雪がありえない気温
  why: °C, above which new snow is refused. The warmest seen with a rise in depth is 4.2.
  value: 10
temperature_flat_hours:
  words: 気温の固着
  why: Hours of one value, or four times as many of a whole number. The most seen is 9.
  value: 12
humidity_flat_hours:
  words: 湿度の固着
  why: As for temperature, under 95%.
  value: 12
wind_flat_hours:
  words: 風速の固着
  why: As for temperature. The most seen is 5.
  value: 8

# These hold all year. They are here so that an alert names the choice, and an area can narrow it with
# `{only: [STATION], that: {season: 01-01..12-31}}` or withdraw it with `{judgement: REASON}`.
named_sea:
  words: 東京湾 and other named seas
  why: There is one sea zone, so where seas have different values the one that warns sooner decides.
  value: &always {season: 01-01..12-31}
coast:
  words: 沿岸部, 海岸地方
  why: Zones do not tell the coast from inland, so its value holds at every lowland station.
  value: *always
inland:
  words: 内陸部
  why: As for the coast, at every station on land.
  value: *always
height_band:
  words: 標高N m以上, 高冷地
  why: The higher band is the upland zone, and the lower one the lowland.
  value: *always
unnamed_temperature:
  words: 低温 (with no quantity)
  why: Sheets that name it give the day's mean against normals, and the day's minimum against a value.
  value: *always
warming_rate:
  words: 昇温率
  why: The rise of the day's mean from the day before, since the row's other test is on the mean.
  value: *always
sooner_reading:
  words: かつ, 又は (where the words allow either)
  why: Of two ways to read a row, the one that warns sooner misses nothing.
  value: *always
missing_footnote:
  words: 注, ※ (with no footnote)
  why: Footnotes mostly name stations or ease a value for one, so the row stands as it is written.
  value: *always
