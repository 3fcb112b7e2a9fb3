# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).
version: 2
area: "0120300"
name: 小樽市
name_en: Otaru City
office: "016000"
issuer: 札幌管区気象台
as_of: '2026-05-28'
stations:
  - id: "16091"
    name: 小樽
    zone: lowland
    latitude: 43.1817
    longitude: 141.015
    measures: [temperature, precipitation, wind, humidity, sunshine, snow, visibility, weather]
  - id: sea-0120300
    name: 小樽市沖
    zone: sea
    latitude: 43.2042
    longitude: 141.0687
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
    wording: 中心気圧930hPa以下又は最大風速50m/s以上の台風と同程度の温帯低気圧により暴風が吹くと予想される場合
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
    wording: 平均風速 陸上 18m/s 海上 25m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 18 m/s}
        - {zone: [sea], that: wind_speed >= 25 m/s}

  - hazard: snowstorm
    level: warning
    wording: 平均風速 陸上 16m/s 雪による視程障害を伴う 海上 25m/s 雪による視程障害を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 16 m/s
              - assume: with_blinding_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 25 m/s
              - assume: with_blinding_snow

  - hazard: heavy_snow
    level: warning
    wording: 降雪の深さ 12時間降雪の深さ50cm
    when: snowfall_12h >= 50 cm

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
    wording: 平均風速 陸上 13m/s 海上 15m/s
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 13 m/s}
        - {zone: [sea], that: wind_speed >= 15 m/s}

  - hazard: snowstorm
    level: advisory
    wording: 平均風速 陸上 11m/s 雪による視程障害を伴う 海上 15m/s 雪による視程障害を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 11 m/s
              - assume: with_blinding_snow
        - zone: [sea]
          that:
            all:
              - wind_speed >= 15 m/s
              - assume: with_blinding_snow

  - hazard: heavy_snow
    level: advisory
    wording: 降雪の深さ 12時間降雪の深さ30cm
    when: snowfall_12h >= 30 cm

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
    wording: 70mm以上:24時間雨量と融雪量(相当水量)の合計
    when:
      all:
        - rain_and_melt_24h >= 70 mm
        - assume: melting_snow

  - hazard: fog
    level: advisory
    wording: 視程 陸上 200m 海上 500m
    when:
      any:
        - {zone: [lowland, upland], that: visibility <= 200 m}
        - {zone: [sea], that: visibility <= 500 m}

  - hazard: dry_air
    level: advisory
    wording: 最小湿度30% 実効湿度60%
    when:
      all: [humidity_min <= 30 %, effective_humidity <= 60 %]

  - hazard: avalanche
    level: advisory
    wording: ①24時間降雪の深さ30cm以上 ②積雪の深さ50cm以上で、日平均気温5℃以上
    when:
      any:
        - snowfall_24h >= 30 cm
        - all: [snow_depth >= 50 cm, temperature_mean >= 5 °C]

  - hazard: low_temperature
    level: advisory
    wording: 5月~10月:(平均気温) 平年より5℃以上低い日が2日以上継続 11月~4月:(最低気温) 平年より8℃以上低い
    when:
      any:
        - all:
            - season: 05-01..10-31
            - {days: 2, that: temperature_mean_anomaly <= -5 °C}
        - all:
            - season: 11-01..04-30
            - temperature_min_anomaly <= -8 °C

  - hazard: frost
    level: advisory
    wording: 最低気温3℃以下
    when:
      all:
        - season: $frost_season
        - temperature_min <= 3 °C

  - hazard: ice_accretion
    level: advisory
    wording: 船体着氷:水温4℃以下 気温-5℃以下で風速8m/s以上
    when:
      all: [sea_temperature <= 4 °C, temperature <= -5 °C, wind_speed >= 8 m/s]

  - hazard: snow_accretion
    level: advisory
    wording: 気温0℃くらいで、強度並以上の雪が数時間以上継続
    when:
      for: $several_hours
      that:
        all:
          - assume: near_freezing
          - assume: moderate_snow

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
  lowland: [64405699, 64405787, 64405788, 64405798, 64405799, 64406608, 64406609, 64406617, 64406618,
    64406619, 64406627, 64406628, 64406629, 64406637, 64406638, 64406639, 64406647, 64406648, 64406649,
    64406658, 64406659, 64406668, 64406669, 64406709, 64406710, 64406718, 64406719, 64406720, 64406721,
    64406722, 64406725, 64406728, 64406729, 64406730, 64406731, 64406732, 64406733, 64406734, 64406735,
    64406736, 64406737, 64406738, 64406739, 64406740, 64406741, 64406742, 64406743, 64406744, 64406745,
    64406746, 64406747, 64406748, 64406749, 64406751, 64406752, 64406753, 64406754, 64406755, 64406756,
    64406757, 64406758, 64406759, 64406763, 64406764, 64406765, 64406766, 64406767, 64406768, 64406769,
    64406774, 64406775, 64406776, 64406777, 64406779, 64406787, 64406788, 64406789, 64415063, 64415073,
    64415078, 64415082, 64415083, 64415088, 64415089, 64415092, 64415093, 64415094, 64415098, 64415099,
    64415144, 64415145, 64415146, 64415151, 64415153, 64415154, 64415155, 64415156, 64415160, 64415161,
    64415162, 64415163, 64415164, 64415165, 64415170, 64415171, 64415172, 64415173, 64415174, 64415175,
    64415176, 64415180, 64415181, 64415184, 64415185, 64415186, 64415187, 64415188, 64415189, 64415196,
    64415197, 64415198, 64415199, 64415290, 64416000, 64416001, 64416002, 64416003, 64416004, 64416005,
    64416006, 64416007, 64416008, 64416010, 64416011, 64416012, 64416013, 64416014, 64416015, 64416020,
    64416021, 64416022, 64416030, 64416031, 64416032, 64416040, 64416041, 64416042, 64416050, 64416051,
    64416060, 64416061, 64416070, 64416071, 64416080, 64416081, 64416090, 64416108, 64416109, 64416119,
    64416200, 64416201, 64416202, 64416210, 64416211, 64416212, 64416213, 64416220, 64416221, 64416222,
    64416223, 64416230, 64416231, 64416232, 64416242]
  upland: [64405739, 64405747, 64405749, 64405753, 64405754, 64405755, 64405756, 64405757, 64405758, 64405759,
    64405763, 64405764, 64405765, 64405766, 64405767, 64405768, 64405769, 64405773, 64405774, 64405775,
    64405776, 64405777, 64405778, 64405779, 64405782, 64405783, 64405784, 64405785, 64405786, 64405789,
    64405790, 64405791, 64405792, 64405793, 64405794, 64405795, 64405796, 64405797, 64406700, 64406701,
    64406702, 64406703, 64406704, 64406705, 64406706, 64406707, 64406708, 64406711, 64406712, 64406713,
    64406714, 64406715, 64406716, 64406717, 64406723, 64406724, 64406726, 64406727, 64406778, 64414072,
    64414073, 64414081, 64414082, 64414083, 64414084, 64414090, 64414091, 64414092, 64414093, 64414094,
    64414095, 64415000, 64415001, 64415002, 64415003, 64415004, 64415005, 64415010, 64415011, 64415012,
    64415013, 64415014, 64415015, 64415020, 64415021, 64415022, 64415023, 64415024, 64415025, 64415029,
    64415030, 64415031, 64415032, 64415033, 64415034, 64415035, 64415036, 64415037, 64415038, 64415039,
    64415040, 64415041, 64415042, 64415043, 64415044, 64415045, 64415046, 64415047, 64415048, 64415049,
    64415050, 64415051, 64415052, 64415053, 64415054, 64415055, 64415056, 64415057, 64415058, 64415059,
    64415060, 64415061, 64415062, 64415064, 64415065, 64415066, 64415067, 64415068, 64415069, 64415070,
    64415071, 64415072, 64415074, 64415075, 64415076, 64415077, 64415079, 64415080, 64415081, 64415084,
    64415085, 64415086, 64415087, 64415090, 64415091, 64415095, 64415096, 64415097, 64415102, 64415110,
    64415111, 64415112, 64415113, 64415120, 64415121, 64415122, 64415123, 64415124, 64415130, 64415131,
    64415132, 64415133, 64415134, 64415140, 64415141, 64415142, 64415143, 64415150, 64415152]
  sea: [64406646, 64406656, 64406657, 64406667, 64406677, 64406678, 64406679, 64406750, 64406760, 64406761,
    64406762, 64406770, 64406772, 64406773, 64406783, 64406784, 64406785, 64406786, 64406796, 64406797,
    64406798, 64406799, 64407709, 64415182, 64415183, 64415190, 64415191, 64415192, 64415193, 64415194,
    64415195, 64416009, 64416016, 64416017, 64416018, 64416019, 64416023, 64416024, 64416025, 64416026,
    64416033, 64416043, 64416052, 64416053, 64416062, 64416072, 64416082, 64416091, 64416092, 64416100,
    64416105, 64416106, 64416107, 64416117, 64416118, 64416128, 64416129, 64416139, 64416149, 64417000,
    64417001]
