# Criteria and stations: 気象庁 (JMA). Cells: 総務省統計局 (Statistics Bureau of Japan).
version: 2
area: "0155900"
name: 湧別町
name_en: Yubetsu Town
office: "013000"
issuer: 網走地方気象台
as_of: '2026-05-28'
stations:
  - id: "17166"
    name: 湧別
    zone: lowland
    latitude: 44.2133
    longitude: 143.6183
    measures: [temperature, precipitation, wind, humidity, sunshine]
  - id: "17306"
    name: 遠軽
    zone: lowland
    latitude: 44.0533
    longitude: 143.54
    measures: [temperature, precipitation, wind, humidity, sunshine, snow]
  - id: sea-0155900
    name: 湧別町沖
    zone: sea
    latitude: 44.2458
    longitude: 143.6813
    measures: []
criteria:
  - hazard: heavy_rain
    level: emergency
    wording: 表面雨量指数基準 別紙1-1のレベル5大雨特別警報の基準値以上となる1km格子がおおむね30個以上とまって出現し、さらに激しい雨が降り続くと予想される場合
    when: {annex: surface, level: emergency, cluster: ~30, rain: $intense_rain}

  - hazard: heavy_rain
    level: emergency
    wording: 流域雨量指数基準 別紙1-2のレベル5大雨特別警報の基準値以上となる1km格子がおおむね20個以上とまって出現し、さらに激しい雨が降り続くと予想される場合
    when: {annex: basin, level: emergency, cluster: ~20, rain: $intense_rain}

  - hazard: landslide
    level: emergency
    wording: 60分雨量及び土壌雨量指数基準 別紙2-1の基準値以上となる1km格子がおおむね10個以上とまって出現し、さらに激しい雨が降り続くと予想される場合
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
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合に、おおむね12時間前までに発表)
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
    wording: 平均風速 陸上 18m/s 雪による視程障害を伴う 海上 25m/s 雪による視程障害を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 18 m/s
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
    wording: 複合基準*1 別紙1-2のレベル2大雨注意報の基準値に到達することが予想される場合
    when: {annex: compound, level: advisory}

  - hazard: landslide
    level: advisory
    wording: 60分雨量及び土壌雨量指数基準 別紙2-3のレベル2土砂災害注意報の基準値に到達することが予想される場合
    when: {annex: soil, level: advisory}

  - hazard: storm_surge
    level: advisory
    wording: 水位(高潮予報区間に限る)又は潮位 別紙4のレベル4高潮危険警報の基準値に到達することが予想される場合に、おおむね18時間前までに発表)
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
    wording: 平均風速 陸上 10m/s 雪による視程障害を伴う 海上 15m/s 雪による視程障害を伴う
    when:
      any:
        - zone: [lowland, upland]
          that:
            all:
              - wind_speed >= 10 m/s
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
    wording: 視程 200m
    when: visibility <= 200 m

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
    wording: 5月~10月:(平均気温) 平年より4℃以上低い日が2日以上継続 11月~4月:(最低気温) 平年より8℃以上低い
    when:
      any:
        - all:
            - season: 05-01..10-31
            - {days: 2, that: temperature_mean_anomaly <= -4 °C}
        - all:
            - season: 11-01..04-30
            - temperature_min_anomaly <= -8 °C

  - hazard: frost
    level: advisory
    wording: 最低気温 3℃以下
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
  lowland: [65437580, 65437582, 65437591, 66430399, 66430408, 66430409, 66430418, 66430419, 66430426,
    66430428, 66430429, 66430436, 66430437, 66430438, 66430439, 66430447, 66430448, 66430449, 66430456,
    66430457, 66430458, 66430459, 66430465, 66430467, 66430468, 66430469, 66430475, 66430476, 66430477,
    66430478, 66430479, 66430487, 66430488, 66430489, 66430490, 66430491, 66430497, 66430499, 66430500,
    66430501, 66430503, 66430506, 66430510, 66430511, 66430512, 66430514, 66430516, 66430520, 66430521,
    66430522, 66430523, 66430526, 66430527, 66430530, 66430531, 66430532, 66430533, 66430534, 66430535,
    66430536, 66430537, 66430540, 66430541, 66430542, 66430543, 66430544, 66430545, 66430546, 66430547,
    66430548, 66430550, 66430551, 66430552, 66430553, 66430554, 66430555, 66430556, 66430557, 66430558,
    66430560, 66430561, 66430562, 66430563, 66430564, 66430565, 66430566, 66430567, 66430568, 66430570,
    66430571, 66430572, 66430573, 66430574, 66430575, 66430576, 66430577, 66430578, 66430579, 66430580,
    66430581, 66430582, 66430583, 66430584, 66430585, 66430586, 66430587, 66430588, 66430589, 66430590,
    66430591, 66430592, 66430593, 66430594, 66430595, 66430596, 66430597, 66430598, 66430599, 66431309,
    66431315, 66431319, 66431325, 66431326, 66431327, 66431329, 66431335, 66431336, 66431337, 66431338,
    66431339, 66431345, 66431346, 66431347, 66431349, 66431356, 66431357, 66431359, 66431366, 66431367,
    66431368, 66431369, 66431376, 66431377, 66431378, 66431379, 66431386, 66431387, 66431389, 66431396,
    66431400, 66431401, 66431402, 66431408, 66431409, 66431410, 66431411, 66431412, 66431413, 66431419,
    66431420, 66431421, 66431422, 66431423, 66431424, 66431426, 66431427, 66431428, 66431432, 66431433,
    66431434, 66431435, 66431436, 66431438, 66431439, 66431440, 66431442, 66431443, 66431444, 66431445,
    66431446, 66431448, 66431449, 66431450, 66431451, 66431452, 66431453, 66431454, 66431455, 66431456,
    66431458, 66431459, 66431460, 66431461, 66431462, 66431463, 66431464, 66431465, 66431466, 66431467,
    66431468, 66431469, 66431470, 66431471, 66431472, 66431473, 66431474, 66431475, 66431476, 66431477,
    66431478, 66431479, 66431480, 66431481, 66431482, 66431483, 66431484, 66431485, 66431486, 66431487,
    66431488, 66431489, 66431490, 66431491, 66431492, 66431493, 66431494, 66431495, 66431496, 66431497,
    66431498, 66431499, 66431500, 66431501, 66431502, 66431503, 66431504, 66431505, 66431506, 66431507,
    66431508, 66431509, 66431510, 66431511, 66431512, 66431513, 66431514, 66431515, 66431516, 66431517,
    66431518, 66431519, 66431520, 66431521, 66431522, 66431523, 66431524, 66431525, 66431526, 66431527,
    66431528, 66431529, 66431530, 66431531, 66431532, 66431533, 66431534, 66431535, 66431536, 66431537,
    66431538, 66431539, 66431540, 66431541, 66431542, 66431543, 66431544, 66431545, 66431546, 66431547,
    66431548, 66431549, 66431550, 66431551, 66431552, 66431553, 66431554, 66431555, 66431556, 66431557,
    66431558, 66431559, 66431560, 66431561, 66431562, 66431563, 66431564, 66431565, 66431566, 66431567,
    66431568, 66431569, 66431570, 66431571, 66431572, 66431573, 66431574, 66431575, 66431576, 66431577,
    66431578, 66431579, 66431580, 66431581, 66431582, 66431583, 66431584, 66431585, 66431586, 66431587,
    66431588, 66431589, 66431590, 66431591, 66431592, 66431593, 66431594, 66431595, 66431596, 66431597,
    66431598, 66431599, 66431650, 66431660, 66431661, 66431670, 66431671, 66431672, 66431680, 66431681,
    66431682, 66431690, 66431691, 66431692, 66432304, 66432305, 66432306, 66432307, 66432308, 66432316,
    66432317, 66432318, 66432327, 66432328, 66432329, 66432338, 66432339, 66432348, 66432349, 66432359,
    66432400, 66432401, 66432402, 66432403, 66432404, 66432405, 66432406, 66432407, 66432408, 66432409,
    66432410, 66432411, 66432412, 66432413, 66432414, 66432415, 66432416, 66432417, 66432418, 66432419,
    66432420, 66432421, 66432422, 66432423, 66432424, 66432425, 66432426, 66432427, 66432428, 66432429,
    66432430, 66432431, 66432432, 66432433, 66432434, 66432435, 66432436, 66432437, 66432438, 66432439,
    66432440, 66432441, 66432442, 66432443, 66432444, 66432445, 66432446, 66432447, 66432448, 66432449,
    66432450, 66432451, 66432452, 66432453, 66432454, 66432455, 66432456, 66432457, 66432458, 66432459,
    66432460, 66432461, 66432462, 66432463, 66432464, 66432465, 66432466, 66432467, 66432468, 66432469,
    66432470, 66432471, 66432472, 66432473, 66432474, 66432475, 66432476, 66432477, 66432478, 66432479,
    66432481, 66432482, 66432483, 66432484, 66432485, 66432486, 66432487, 66432488, 66432489, 66432493,
    66432494, 66432495, 66432496, 66432497, 66432500, 66432501, 66432502, 66432503, 66432504, 66432505,
    66432506, 66432507, 66432508, 66432509, 66432510, 66432511, 66432512, 66432513, 66432514, 66432515,
    66432516, 66432517, 66432518, 66432519, 66432520, 66432521, 66432522, 66432523, 66432524, 66432525,
    66432526, 66432527, 66432528, 66432529, 66432530, 66432531, 66432532, 66432533, 66432534, 66432535,
    66432536, 66432537, 66432538, 66432539, 66432540, 66432541, 66432542, 66432543, 66432544, 66432545,
    66432546, 66432547, 66432550, 66432551, 66432552, 66432553, 66432554, 66432555, 66432560, 66432561,
    66432562, 66432563, 66432570, 66432571, 66432580, 66432600, 66432601, 66432602, 66432610, 66432611,
    66432612, 66432620, 66432621, 66432622, 66433404, 66433405]
  upland: [65437486, 65437487, 65437495, 65437496, 65437497, 65437498, 65437499, 65437581, 65437590, 65437592,
    66430397, 66430398, 66430405, 66430406, 66430407, 66430415, 66430416, 66430417, 66430424, 66430425,
    66430427, 66430434, 66430435, 66430445, 66430446, 66430455, 66430466, 66430485, 66430486, 66430495,
    66430496, 66430498, 66430502, 66430507, 66430513, 66430515, 66430517, 66430524, 66430525, 66431305,
    66431306, 66431307, 66431308, 66431313, 66431314, 66431316, 66431317, 66431318, 66431322, 66431323,
    66431324, 66431328, 66431333, 66431334, 66431343, 66431344, 66431348, 66431352, 66431353, 66431354,
    66431355, 66431358, 66431362, 66431363, 66431364, 66431365, 66431373, 66431374, 66431375, 66431383,
    66431384, 66431385, 66431388, 66431394, 66431395, 66431397, 66431398, 66431399, 66431405, 66431406,
    66431407, 66431414, 66431415, 66431416, 66431417, 66431418, 66431425, 66431429, 66431430, 66431431,
    66431437, 66431441, 66431447, 66431457, 66432309, 66432319]
  sea: [66432498, 66432499, 66432548, 66432549, 66432556, 66432557, 66432558, 66432564, 66432565, 66432566,
    66432572, 66432573, 66432574, 66432581, 66432582, 66432590, 66432591, 66432623, 66432630, 66432631,
    66432632, 66432633, 66432640, 66433406, 66433407, 66433408, 66433414, 66433415, 66433416]
