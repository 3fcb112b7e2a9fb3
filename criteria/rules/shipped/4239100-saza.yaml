# Criteria and stations: Japan Meteorological Agency (出典: 気象庁). Cells: Statistics Bureau of Japan (総務省統計局).
version: 1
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
        - {zone: [sea], that: wind_speed >= 20 m/s}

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
              - wind_speed >= 20 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: warning
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 10 cm}
        - {zone: [upland], that: snowfall_12h >= 20 cm}

  - hazard: high_wave
    level: warning
    when: wave_height >= 6 m

  - hazard: wind
    level: advisory
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 10 m/s}
        - {zone: [sea], that: wind_speed >= 10 m/s}

  - hazard: snowstorm
    level: advisory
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
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 3 cm}
        - {zone: [upland], that: snowfall_12h >= 5 cm}

  - hazard: high_wave
    level: advisory
    when: wave_height >= 2.5 m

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
      any:
        - all: [humidity_min <= 45 %, effective_humidity <= 65 %]
        - effective_humidity <= 60 %

  - hazard: avalanche
    level: advisory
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
    when:
      all:
        - any:
            - season: $early_frost_start..11-30
            - season: 03-15..$late_frost_end
        - temperature_min <= 4 °C

  - hazard: ice_accretion
    level: advisory
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature >= -2 °C
        - temperature <= 2 °C
        - humidity >= 90 %

  - hazard: snow_accretion
    level: advisory
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature >= -2 °C
        - temperature <= 2 °C
        - humidity >= 90 %
cells:
  lowland: [49296499, 49296541, 49296542, 49296551, 49296552, 49296553, 49296560, 49296561, 49296562,
    49296563, 49296564, 49296570, 49296571, 49296572, 49296573, 49296574, 49296575, 49296580, 49296581,
    49296582, 49296583, 49296584, 49296585, 49296590, 49296591, 49296592, 49296593, 49296594, 49297409,
    49297419, 49297500, 49297501, 49297502, 49297503, 49297504, 49297505, 49297510, 49297511, 49297512,
    49297513, 49297514, 49297520, 49297521, 49297522, 49297523, 49297531, 49297532]
