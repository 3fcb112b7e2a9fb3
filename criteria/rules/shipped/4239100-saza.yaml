# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).
version: 2
area: "4239100"
name: 佐々町
name_en: Saza Town
office: "420000"
issuer: 長崎地方気象台
as_of: '2026-05-28'
stations:
  - id: "84266"
    name: 佐世保
    zone: lowland
    latitude: 33.1583
    longitude: 129.7267
    measures: [temperature, precipitation, wind, humidity, sunshine, visibility, weather]
  - id: sea-4239100
    name: 佐々町沖
    zone: sea
    latitude: 33.1792
    longitude: 129.6312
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
    wording: 中心気圧930hPa以下又は最大風速50m/s以上の台風と同程度の温帯低気圧により雪を伴う暴風が吹くと予想される場合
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
    wording: 複合基準 *1 別紙1-2のレベル3大雨警報の基準値に到達することが予想される場合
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
    wording: 平均風速 陸上 20m/s 外海 20m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 20 m/s}
        - {zone: [sea], that: wind_speed >= 20 m/s}

  - hazard: snowstorm
    level: warning
    wording: 平均風速 陸上 20m/s 雪を伴う 外海 20m/s 雪を伴う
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
              - wind_speed >= 20 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: warning
    wording: 降雪の深さ 平地 12時間降雪の深さ10cm 山地 12時間降雪の深さ20cm
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 10 cm}
        - {zone: [upland], that: snowfall_12h >= 20 cm}

  - hazard: high_wave
    level: warning
    wording: 有義波高 6.0m
    when: wave_height >= 6 m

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
    wording: 複合基準 *1 別紙1-2のレベル2大雨注意報の基準値に到達することが予想される場合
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
    wording: 平均風速 陸上 10m/s 外海 10m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 10 m/s}
        - {zone: [sea], that: wind_speed >= 10 m/s}

  - hazard: snowstorm
    level: advisory
    wording: 平均風速 陸上 10m/s 雪を伴う 外海 10m/s 雪を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 10 m/s
              - assume: with_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 10 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: advisory
    wording: 降雪の深さ 平地 12時間降雪の深さ3cm 山地 12時間降雪の深さ5cm
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 3 cm}
        - {zone: [upland], that: snowfall_12h >= 5 cm}

  - hazard: high_wave
    level: advisory
    wording: 有義波高 2.5m
    when: wave_height >= 2.5 m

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
    wording: 視程 陸上 100m 外海 500m
    when:
      any:
        - {zone: [lowland, upland], that: visibility <= 100 m}
        - {zone: [sea], that: visibility <= 500 m}

  - hazard: dry_air
    level: advisory
    wording: ①最小湿度45%で、実効湿度65% ②実効湿度60%
    when:
      any:
        - all: [humidity_min <= 45 %, effective_humidity <= 65 %]
        - effective_humidity <= 60 %

  - hazard: avalanche
    level: advisory
    wording: 積雪の深さ100cm以上で、次のいずれか 1 気温3℃以上の好天 2 低気圧等による降雨 3 降雪の深さ30cm以上
    when:
      all:
        - snow_depth >= 100 cm
        - any:
            - all:
                - temperature >= 3 °C
                - assume: fair_weather
            - assume: rain
            - snowfall >= 30 cm

  - hazard: low_temperature
    level: advisory
    wording: '夏期: 平年より平均気温が4℃以上低い日が3日続いた後、さらに2日以上続くと予想される場合 冬期: 最低気温が-3℃以下'
    when:
      any:
        - all:
            - season: $summer
            - {days: 3, then: 2, that: temperature_mean_anomaly <= -4 °C}
        - all:
            - season: $winter
            - temperature_min <= -3 °C

  - hazard: frost
    level: advisory
    wording: 11月30日までの早霜、3月15日以降の晩霜 最低気温4℃以下
    when:
      all:
        - any:
            - season: $early_frost_start..11-30
            - season: 03-15..$late_frost_end
        - temperature_min <= 4 °C

  - hazard: ice_accretion
    level: advisory
    wording: 大雪注意報・警報の条件下で、気温が-2℃~2℃ 湿度90%以上
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature >= -2 °C
        - temperature <= 2 °C
        - humidity >= 90 %

  - hazard: snow_accretion
    level: advisory
    wording: 大雪注意報・警報の条件下で、気温が-2℃~2℃ 湿度90%以上
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature >= -2 °C
        - temperature <= 2 °C
        - humidity >= 90 %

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
  lowland: [49296499, 49296541, 49296542, 49296551, 49296552, 49296553, 49296560, 49296561, 49296562,
    49296563, 49296564, 49296570, 49296571, 49296572, 49296573, 49296574, 49296580, 49296581, 49296582,
    49296583, 49296590, 49296591, 49296592, 49296593, 49297409, 49297500, 49297501, 49297502, 49297503,
    49297504, 49297505, 49297510, 49297511, 49297512, 49297513, 49297514, 49297521, 49297522, 49297523,
    49297531, 49297532]
  upland: [49296575, 49296584, 49296585, 49296594, 49297419, 49297520]
  sea: [49296409, 49296510]
