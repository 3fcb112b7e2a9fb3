# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).
version: 2
area: "2821600"
name: 高砂市
name_en: Takasago City
office: "280000"
issuer: 神戸地方気象台
as_of: '2026-05-28'
stations:
  - id: "63383"
    name: 姫路
    zone: lowland
    latitude: 34.8383
    longitude: 134.67
    measures: [temperature, precipitation, wind, humidity, sunshine, visibility, weather]
  - id: "63496"
    name: 明石
    zone: lowland
    latitude: 34.6867
    longitude: 134.8767
    measures: [temperature, precipitation, wind, humidity, sunshine]
  - id: "63518"
    name: 神戸
    zone: lowland
    latitude: 34.6967
    longitude: 135.2117
    reference: true
    measures: [temperature, precipitation, wind, humidity, sunshine, snow, visibility, weather]
  - id: "63571"
    name: 洲本
    zone: lowland
    latitude: 34.31
    longitude: 134.8483
    reference: true
    measures: [temperature, precipitation, wind, humidity, sunshine, visibility, weather]
  - id: sea-2821600
    name: 高砂市沖
    zone: sea
    latitude: 34.7208
    longitude: 134.7438
    measures: []
criteria:
  - hazard: heavy_rain
    level: emergency
    wording: 表面雨量指数基準 別紙1-1のレベル5大雨特別警報の基準値以上となる1km格子がおおむね30個以上まとまって出現し、さらに激しい雨が降り続くと予想される場合
    when: {annex: surface, level: emergency, cluster: ~30, rain: $intense_rain}

  - hazard: heavy_rain
    level: emergency
    wording: 流域雨量指数基準 別紙1-2のレベル5大雨特別警報の基準値以上となる1km格子がおおむね20個以上まとまって出現し、さらに激しい雨が降り続くと予想される場合
    when: {annex: basin, level: emergency, cluster: ~20, rain: $intense_rain}

  - hazard: landslide
    level: emergency
    wording: 60分雨量及び土壌雨量指数基準 別紙2-1の基準値以上となる1km格子がおおむね10個以上まとまって出現し、さらに激しい雨が降り続くと予想される場合
    when: {annex: soil, level: emergency, cluster: ~10, rain: $intense_rain}

  - hazard: storm_surge
    level: emergency
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル5高潮特別警報の基準値に到達することが予想される場合
    when: {gauge: tide, mark: emergency}

  - hazard: wind
    level: emergency
    wording: 中心気圧930hPa以下又は最大風速50m/s以上の台風や同程度の温帯低気圧により暴風が吹くと予想される場合
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: wind, level: warning}

  - hazard: snowstorm
    level: emergency
    wording: 中心気圧930hPa以下又は最大風速50m/s以上の台風や同程度の温帯低気圧により雪を伴う暴風が吹くと予想される場合
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: snowstorm, level: warning}

  - hazard: heavy_snow
    level: emergency
    wording: 府県程度の広がりをもって50年に一度の積雪深となり、かつ、その後も警報級の降雪が丸一日程度以上続くと予想される場合
    when:
      all:
        - record_snow_depth: $prefecture_wide
        - continues: $whole_day
          that: {meets: heavy_snow, level: warning}

  - hazard: high_wave
    level: emergency
    wording: 中心気圧930hPa以下又は最大風速50m/s以上の台風や同程度の温帯低気圧により高波になると予想される場合
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: high_wave, level: warning}

  - hazard: heavy_rain
    level: urgent
    wording: 表面雨量指数基準 別紙1-3の対象格子において別紙1-1のレベル4大雨危険警報の基準値に到達することが予想される場合
    when: {annex: surface, level: urgent, listed: true}

  - hazard: heavy_rain
    level: urgent
    wording: 流域雨量指数基準 別紙1-4の対象河川の格子において別紙1-2のレベル4大雨危険警報の基準値に到達することが予想される場合
    when: {annex: basin, level: urgent, listed: true}

  - hazard: landslide
    level: urgent
    wording: 60分雨量及び土壌雨量指数基準 別紙2-2のレベル4土砂災害危険警報の基準値に到達することが予想される場合(おおむね2時間先までに基準値に到達することが予想される場合に発表)
    lead: 2h
    when: {annex: soil, level: urgent}

  - hazard: storm_surge
    level: urgent
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合(基準値に到達することが予想される場合に、おおむね6時間前までに発表)
    lead: 6h
    when: {gauge: tide, mark: urgent}

  - hazard: heavy_rain
    level: warning
    wording: 表面雨量指数基準 別紙1-1のレベル3大雨警報の基準値に到達することが予想される場合
    when: {annex: surface, level: warning}

  - hazard: heavy_rain
    level: warning
    wording: 流域雨量指数基準 別紙1-2のレベル3大雨警報の基準値に到達することが予想される場合
    when: {annex: basin, level: warning}

  - hazard: heavy_rain
    level: warning
    wording: 複合基準*1 別紙1-2のレベル3大雨警報の基準値に到達することが予想される場合
    when: {annex: compound, level: warning}

  - hazard: landslide
    level: warning
    wording: 60分雨量及び土壌雨量指数基準 別紙2-2のレベル4土砂災害危険警報の基準値に到達することが予想される場合(おおむね3~6時間先に基準値に到達することが予想される場合に発表)
    lead: 6h
    when: {annex: soil, level: urgent}

  - hazard: storm_surge
    level: warning
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合(基準値に到達することが予想される場合に、おおむね12時間前までに発表)
    lead: 12h
    when: {gauge: tide, mark: urgent}

  - hazard: wind
    level: warning
    wording: 平均風速 陸上 20m/s 海上 25m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 20 m/s}
        - {zone: [sea], that: wind_speed >= 25 m/s}

  - hazard: snowstorm
    level: warning
    wording: 平均風速 陸上 20m/s 雪を伴う 海上 25m/s 雪を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 20 m/s
              - assume: with_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 25 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: warning
    wording: 降雪の深さ 12時間降雪の深さ10cm
    when: snowfall_12h >= 10 cm

  - hazard: high_wave
    level: warning
    wording: 有義波高 3.0m
    when: wave_height >= 3 m

  - hazard: heavy_rain
    level: advisory
    wording: 表面雨量指数基準 別紙1-1のレベル2大雨注意報の基準値に到達することが予想される場合
    when: {annex: surface, level: advisory}

  - hazard: heavy_rain
    level: advisory
    wording: 流域雨量指数基準 別紙1-2のレベル2大雨注意報の基準値に到達することが予想される場合
    when: {annex: basin, level: advisory}

  - hazard: heavy_rain
    level: advisory
    wording: 複合基準*1 別紙1-2のレベル2大雨注意報の基準値に到達することが予想される場合
    when: {annex: compound, level: advisory}

  - hazard: landslide
    level: advisory
    wording: 60分雨量及び土壌雨量指数基準 別紙2-3のレベル2土砂災害注意報の基準値に到達することが予想される場合
    when: {annex: soil, level: advisory}

  - hazard: storm_surge
    level: advisory
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合(基準値に到達することが予想される場合に、おおむね18時間前までに発表)
    lead: 18h
    when: {gauge: tide, mark: urgent}

  - hazard: wind
    level: advisory
    wording: 平均風速 陸上 12m/s 海上 15m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 12 m/s}
        - {zone: [sea], that: wind_speed >= 15 m/s}

  - hazard: snowstorm
    level: advisory
    wording: 平均風速 陸上 12m/s 雪を伴う 海上 15m/s 雪を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 12 m/s
              - assume: with_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 15 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: advisory
    wording: 降雪の深さ 12時間降雪の深さ5cm
    when: snowfall_12h >= 5 cm

  - hazard: high_wave
    level: advisory
    wording: 有義波高 1.5m
    when: wave_height >= 1.5 m

  - hazard: thunder
    level: advisory
    wording: 落雷等により被害が予想される場合
    when:
      assume: lightning_damage

  - hazard: snowmelt
    level: advisory
    when: not_applicable

  - hazard: fog
    level: advisory
    wording: 視程 陸上 100m 海上 500m
    when:
      any:
        - {zone: [lowland, upland], that: visibility <= 100 m}
        - {zone: [sea], that: visibility <= 500 m}

  - hazard: dry_air
    level: advisory
    wording: 最小湿度40%で実効湿度60%
    when:
      all: [humidity_min <= 40 %, effective_humidity <= 60 %]

  - hazard: avalanche
    level: advisory
    wording: ①積雪の深さ70cm以上あり降雪の深さ20cm以上 ②積雪の深さ50cm以上あり最高気温9℃以上又は24時間雨量10mm以上*2
    when:
      any:
        - all: [snow_depth >= 70 cm, snowfall >= 20 cm]
        - all:
            - snow_depth >= 50 cm
            - any:
                - {compare: temperature_max >= 9 °C, at: [神戸, 姫路, 洲本]}
                - precipitation_24h >= 10 mm

  - hazard: low_temperature
    level: advisory
    wording: 最低気温-4℃以下*2
    when: {compare: temperature_min <= -4 °C, at: [神戸, 姫路, 洲本]}

  - hazard: frost
    level: advisory
    wording: 晩霜期 最低気温2℃以下
    when:
      all:
        - season: $late_frost
        - temperature_min <= 2 °C

  - hazard: ice_accretion
    level: advisory
    when: not_applicable

  - hazard: snow_accretion
    level: advisory
    wording: 24時間降雪の深さ:20cm以上 気温:2℃以下
    when:
      all: [snowfall_24h >= 20 cm, temperature <= 2 °C]

  - hazard: flood
    level: emergency
    wording: 氾濫の発生
    lead: 0h
    when: {gauge: river, mark: emergency}

  - hazard: flood
    level: urgent
    wording: 氾濫危険水位に到達
    lead: 0h
    when: {gauge: river, mark: urgent}

  - hazard: flood
    level: urgent
    wording: 3時間先までに氾濫する予測
    lead: 3h
    when: {gauge: river, mark: emergency}

  - hazard: flood
    level: warning
    wording: 避難判断水位に到達
    lead: 0h
    when: {gauge: river, mark: warning}

  - hazard: flood
    level: warning
    wording: 氾濫危険水位に到達する予測
    when: {gauge: river, mark: urgent}

  - hazard: flood
    level: advisory
    wording: 氾濫注意水位に到達
    lead: 0h
    when: {gauge: river, mark: advisory}
cells:
  lowland: [52340673, 52340674, 52340682, 52340683, 52340684, 52340690, 52340691, 52340692, 52340693,
    52340694, 52341529, 52341539, 52341549, 52341559, 52341569, 52341600, 52341601, 52341602, 52341603,
    52341604, 52341610, 52341611, 52341612, 52341613, 52341614, 52341620, 52341621, 52341622, 52341623,
    52341624, 52341625, 52341630, 52341631, 52341632, 52341633, 52341634, 52341635, 52341640, 52341641,
    52341642, 52341643, 52341644, 52341645, 52341650, 52341651, 52341652, 52341653, 52341654, 52341661,
    52341662, 52341663, 52341664, 52341671, 52341672, 52341673]
  sea: [52340589, 52340599, 52340662, 52340663, 52340671, 52340672, 52340680, 52340681, 52341509]
