# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).
version: 2
area: "0350300"
name: 野田村
name_en: Noda Village
office: "030000"
issuer: 盛岡地方気象台
as_of: '2026-05-28'
stations:
  - id: "33206"
    name: 普代
    zone: lowland
    latitude: 40.0033
    longitude: 141.8833
    measures: [temperature, precipitation, wind, humidity, sunshine]
  - id: "33146"
    name: 久慈
    zone: lowland
    latitude: 40.1683
    longitude: 141.7483
    measures: [temperature, precipitation, wind, humidity, sunshine, snow]
  - id: sea-0350300
    name: 野田村沖
    zone: sea
    latitude: 40.0958
    longitude: 141.8688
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
    wording: 平均風速 陸上 16m/s 海上 20m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 16 m/s}
        - {zone: [sea], that: wind_speed >= 20 m/s}

  - hazard: snowstorm
    level: warning
    wording: 平均風速 陸上 16m/s 雪を伴う 海上 20m/s 雪を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 16 m/s
              - assume: with_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 20 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: warning
    wording: 降雪の深さ 平野部 12時間降雪の深さ30cm 山沿い 12時間降雪の深さ50cm
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 30 cm}
        - {zone: [upland], that: snowfall_12h >= 50 cm}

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
    wording: 平均風速 陸上 10m/s 海上 15m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 10 m/s}
        - {zone: [sea], that: wind_speed >= 15 m/s}

  - hazard: snowstorm
    level: advisory
    wording: 平均風速 陸上 10m/s 雪を伴う 海上 15m/s 雪を伴う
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
              - wind_speed >= 15 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: advisory
    wording: 降雪の深さ 平野部 12時間降雪の深さ15cm 山沿い 12時間降雪の深さ20cm
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 15 cm}
        - {zone: [upland], that: snowfall_12h >= 20 cm}

  - hazard: high_wave
    level: advisory
    wording: 有義波高 3.0m
    when: wave_height >= 3 m

  - hazard: thunder
    level: advisory
    wording: 落雷等により被害が予想される場合
    when:
      assume: lightning_damage

  - hazard: snowmelt
    level: advisory
    wording: 融雪により被害が予想される場合
    when:
      judgement: 融雪により被害が予想される場合

  - hazard: fog
    level: advisory
    wording: 視程 陸上 100m 海上 500m
    when:
      any:
        - {zone: [lowland, upland], that: visibility <= 100 m}
        - {zone: [sea], that: visibility <= 500 m}

  - hazard: dry_air
    level: advisory
    wording: ①最小湿度40%、実効湿度65%、風速7m/s以上が2時間継続 ②最小湿度35%、実効湿度60%
    when:
      any:
        - all:
            - humidity_min <= 40 %
            - effective_humidity <= 65 %
            - {for: 2h, that: wind_speed >= 7 m/s}
        - all: [humidity_min <= 35 %, effective_humidity <= 60 %]

  - hazard: avalanche
    level: advisory
    wording: ①山沿いで24時間降雪の深さが40cm以上 ②積雪が50cm以上で、日平均気温5℃以上の日が継続
    when:
      any:
        - {zone: [upland], that: snowfall_24h >= 40 cm}
        - all:
            - snow_depth >= 50 cm
            - {days: $continuing_days, that: temperature_mean >= 5 °C}

  - hazard: low_temperature
    level: advisory
    wording: 夏期:最高・最低・平均気温のいずれかが、平年より4~5℃以上低い日が数日以上続くとき 冬期:①最低気温が氷点下6℃以下であって、最低気温が平年より5℃以上低いとき ②最低気温が氷点下6℃以下であって、最低気温が平年より2℃以上低い日が数日続くとき
    when:
      any:
        - all:
            - season: $summer
            - days: $several_days
              that:
                any:
                  - temperature_max_anomaly <= -5~-4 °C
                  - temperature_min_anomaly <= -5~-4 °C
                  - temperature_mean_anomaly <= -5~-4 °C
        - all:
            - season: $winter
            - any:
                - all: [temperature_min <= -6 °C, temperature_min_anomaly <= -5 °C]
                - all:
                    - temperature_min <= -6 °C
                    - {days: $several_days, that: temperature_min_anomaly <= -2 °C}

  - hazard: frost
    level: advisory
    wording: 早霜、晩霜期におおむね最低気温2℃以下(早霜期は農作物の生育を考慮し実施する)
    when:
      all:
        - any:
            - season: $early_frost
            - season: $late_frost
        - temperature_min <= ~2 °C

  - hazard: ice_accretion
    level: advisory
    wording: 大雪注意報の条件下で気温が-2℃より高い場合
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature > -2 °C

  - hazard: snow_accretion
    level: advisory
    wording: 大雪注意報の条件下で気温が-2℃より高い場合
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature > -2 °C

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
  lowland: [60410623, 60410634, 60410637, 60410644, 60410645, 60410646, 60410647, 60410655, 60410656,
    60410657, 60410665, 60410666, 60410667, 60410668, 60410674, 60410675, 60410676, 60410677, 60410678,
    60410684, 60410685, 60410686, 60410687, 60410694, 60410695, 60410696, 60411602, 60411603, 60411604,
    60411605, 60411606, 60411611, 60411612, 60411613, 60411614, 60411615, 60411616, 60411621, 60411622,
    60411623, 60411624, 60411625, 60411626, 60411631, 60411632, 60411633, 60411634, 60411635, 60411636,
    60411642, 60411643, 60411644, 60411645, 60411646, 60411655, 60411656, 60411657, 60411665, 60411666]
  upland: [60410569, 60410579, 60410588, 60410589, 60410598, 60410599, 60410613, 60410614, 60410615, 60410620,
    60410621, 60410622, 60410624, 60410625, 60410626, 60410630, 60410631, 60410632, 60410633, 60410635,
    60410636, 60410640, 60410641, 60410642, 60410643, 60410650, 60410651, 60410652, 60410653, 60410654,
    60410660, 60410661, 60410662, 60410663, 60410664, 60410670, 60410671, 60410672, 60410673, 60410680,
    60410681, 60410682, 60410683, 60410690, 60410691, 60410692, 60410693, 60411508, 60411509, 60411519,
    60411600, 60411601, 60411610, 60411620]
  sea: [60410679, 60410688, 60410689, 60410697, 60410698, 60411607, 60411617, 60411627, 60411637, 60411647,
    60411648]
