# Criteria and stations: Japan Meteorological Agency (出典: 気象庁). Cells: Statistics Bureau of Japan (総務省統計局).
version: 1
area: "2821600"
name: 高砂市
name_en: Takasago City
office: "280000"
issuer: 神戸地方気象台
as_of: '2026-05-28'
stations:
  - {id: "63383", name: 姫路, zone: lowland, latitude: 34.8383, longitude: 134.67}
  - id: "63496"
    name: 明石
    zone: lowland
    latitude: 34.6867
    longitude: 134.8767
  - id: "63518"
    name: 神戸
    zone: lowland
    latitude: 34.6967
    longitude: 135.2117
    reference: true
  - id: "63571"
    name: 洲本
    zone: lowland
    latitude: 34.31
    longitude: 134.8483
    reference: true
criteria:
  - hazard: heavy_rain
    level: emergency
    when: {annex: surface, level: emergency, cluster: ~30, rain: $intense_rain}

  - hazard: heavy_rain
    level: emergency
    when: {annex: basin, level: emergency, cluster: ~20, rain: $intense_rain}

  - hazard: heavy_rain
    level: urgent
    when: {annex: surface, level: urgent, listed: true}

  - hazard: heavy_rain
    level: urgent
    when: {annex: basin, level: urgent, listed: true}

  - hazard: heavy_rain
    level: warning
    when: {annex: surface, level: warning}

  - hazard: heavy_rain
    level: warning
    when: {annex: basin, level: warning}

  - hazard: heavy_rain
    level: warning
    when: {annex: compound, level: warning}

  - hazard: heavy_rain
    level: advisory
    when: {annex: surface, level: advisory}

  - hazard: heavy_rain
    level: advisory
    when: {annex: basin, level: advisory}

  - hazard: heavy_rain
    level: advisory
    when: {annex: compound, level: advisory}

  - hazard: landslide
    level: emergency
    when: {annex: soil, level: emergency, cluster: ~10, rain: $intense_rain}

  - hazard: landslide
    level: urgent
    lead: 2h
    when: {annex: soil, level: urgent}

  - hazard: landslide
    level: warning
    lead: 6h
    when: {annex: soil, level: urgent}

  - hazard: landslide
    level: advisory
    when: {annex: soil, level: advisory}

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

  - hazard: storm_surge
    level: emergency
    when: {gauge: tide, mark: emergency}

  - hazard: storm_surge
    level: urgent
    lead: 6h
    when: {gauge: tide, mark: urgent}

  - hazard: storm_surge
    level: warning
    lead: 12h
    when: {gauge: tide, mark: urgent}

  - hazard: storm_surge
    level: advisory
    lead: 18h
    when: {gauge: tide, mark: urgent}

  - hazard: wind
    level: emergency
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: wind, level: warning}

  - hazard: snowstorm
    level: emergency
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: snowstorm, level: warning}

  - hazard: high_wave
    level: emergency
    when:
      all:
        - cyclone: {pressure: 930, max_wind: 50}
        - {meets: high_wave, level: warning}

  - hazard: heavy_snow
    level: emergency
    when:
      all:
        - record_snow_depth: $prefecture_wide
        - continues: $whole_day
          that: {meets: heavy_snow, level: warning}

  - hazard: wind
    level: warning
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 20 m/s}
        - {zone: [sea], that: wind_speed >= 25 m/s}

  - hazard: snowstorm
    level: warning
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
    when: snowfall_12h >= 10 cm

  - hazard: high_wave
    level: warning
    when: wave_height >= 3 m

  - hazard: wind
    level: advisory
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 12 m/s}
        - {zone: [sea], that: wind_speed >= 15 m/s}

  - hazard: snowstorm
    level: advisory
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
    when: snowfall_12h >= 5 cm

  - hazard: high_wave
    level: advisory
    when: wave_height >= 1.5 m

  - hazard: thunder
    level: advisory
    when:
      assume: lightning_damage

  - hazard: fog
    level: advisory
    when:
      any:
        - {zone: [lowland, upland], that: visibility <= 100 m}
        - {zone: [sea], that: visibility <= 500 m}

  - hazard: snowmelt
    level: advisory
    when: not_applicable

  - hazard: dry_air
    level: advisory
    when:
      all: [humidity_min <= 40 %, effective_humidity <= 60 %]

  - hazard: avalanche
    level: advisory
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
    when: {compare: temperature_min <= -4 °C, at: [神戸, 姫路, 洲本]}

  - hazard: frost
    level: advisory
    when:
      all:
        - season: $late_frost
        - temperature_min <= 2 °C

  - hazard: ice_accretion
    level: advisory
    when: not_applicable

  - hazard: snow_accretion
    level: advisory
    when:
      all: [snowfall_24h >= 20 cm, temperature <= 2 °C]
cells:
  lowland: [52340673, 52340674, 52340682, 52340683, 52340684, 52340690, 52340691, 52340692, 52340693,
    52340694, 52341529, 52341539, 52341549, 52341559, 52341569, 52341600, 52341601, 52341602, 52341603,
    52341604, 52341610, 52341611, 52341612, 52341613, 52341614, 52341620, 52341621, 52341622, 52341623,
    52341624, 52341625, 52341630, 52341631, 52341632, 52341633, 52341634, 52341635, 52341640, 52341641,
    52341642, 52341643, 52341644, 52341645, 52341650, 52341651, 52341652, 52341653, 52341654, 52341661,
    52341662, 52341663, 52341664, 52341671, 52341672, 52341673]
  sea: [52340589, 52340599, 52340662, 52340663, 52340671, 52340672, 52340680, 52340681, 52341509]
