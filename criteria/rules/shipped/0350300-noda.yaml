# Criteria and stations: Japan Meteorological Agency (出典: 気象庁). Cells: Statistics Bureau of Japan (総務省統計局).
version: 1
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
  - id: "33146"
    name: 久慈
    zone: lowland
    latitude: 40.1683
    longitude: 141.7483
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
        - {zone: [lowland, upland], that: wind_speed >= 16 m/s}
        - {zone: [sea], that: wind_speed >= 20 m/s}

  - hazard: snowstorm
    level: warning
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
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 30 cm}
        - {zone: [upland], that: snowfall_12h >= 50 cm}

  - hazard: high_wave
    level: warning
    when: wave_height >= 6 m

  - hazard: wind
    level: advisory
    when:
      any:
        - {zone: [lowland, upland], that: wind_speed >= 10 m/s}
        - {zone: [sea], that: wind_speed >= 15 m/s}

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
              - wind_speed >= 15 m/s
              - assume: with_snow

  - hazard: heavy_snow
    level: advisory
    when:
      any:
        - {zone: [lowland], that: snowfall_12h >= 15 cm}
        - {zone: [upland], that: snowfall_12h >= 20 cm}

  - hazard: high_wave
    level: advisory
    when: wave_height >= 3 m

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
    when:
      judgement: 融雪により被害が予想される場合

  - hazard: dry_air
    level: advisory
    when:
      any:
        - all:
            - humidity_min <= 40 %
            - effective_humidity <= 65 %
            - {for: 2h, that: wind_speed >= 7 m/s}
        - all: [humidity_min <= 35 %, effective_humidity <= 60 %]

  - hazard: avalanche
    level: advisory
    when:
      any:
        - {zone: [upland], that: snowfall_24h >= 40 cm}
        - all:
            - snow_depth >= 50 cm
            - {days: $continuing_days, that: temperature_mean >= 5 °C}

  - hazard: low_temperature
    level: advisory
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
    when:
      all:
        - any:
            - season: $early_frost
            - season: $late_frost
        - temperature_min <= ~2 °C

  - hazard: ice_accretion
    level: advisory
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature > -2 °C

  - hazard: snow_accretion
    level: advisory
    when:
      all:
        - {in_force: heavy_snow, level: advisory}
        - temperature > -2 °C
cells:
  lowland: [60410569, 60410579, 60410588, 60410589, 60410598, 60410599, 60410613, 60410614, 60410615,
    60410620, 60410621, 60410622, 60410623, 60410624, 60410625, 60410626, 60410630, 60410631, 60410632,
    60410633, 60410634, 60410635, 60410636, 60410637, 60410640, 60410641, 60410642, 60410643, 60410644,
    60410645, 60410646, 60410647, 60410650, 60410651, 60410652, 60410653, 60410654, 60410655, 60410656,
    60410657, 60410660, 60410661, 60410662, 60410663, 60410664, 60410665, 60410666, 60410667, 60410668,
    60410670, 60410671, 60410672, 60410673, 60410674, 60410675, 60410676, 60410677, 60410678, 60410680,
    60410681, 60410682, 60410683, 60410684, 60410685, 60410686, 60410687, 60410690, 60410691, 60410692,
    60410693, 60410694, 60410695, 60410696, 60411508, 60411509, 60411519, 60411600, 60411601, 60411602,
    60411603, 60411604, 60411605, 60411606, 60411610, 60411611, 60411612, 60411613, 60411614, 60411615,
    60411616, 60411620, 60411621, 60411622, 60411623, 60411624, 60411625, 60411626, 60411631, 60411632,
    60411633, 60411634, 60411635, 60411636, 60411642, 60411643, 60411644, 60411645, 60411646, 60411655,
    60411656, 60411657, 60411665, 60411666]
  sea: [60410679, 60410688, 60410689, 60410697, 60410698, 60411607, 60411617, 60411627, 60411637, 60411647,
    60411648]
