asyncapi: 3.0.0
info:
  title: kijun
  version: "1"
  description: >-
    The public topics of a kijun worker. Its output is unofficial: it says that JMA's criteria were reached,
    and is not a JMA warning. Delivery is at least once.
defaultContentType: application/json

servers:
  local:
    host: 127.0.0.1:9092
    protocol: kafka

channels:
  observations:
    address: "{prefix}.observations"
    description: Readings, point forecasts, cyclones and operators' judgements. Any key, or none.
    parameters: &prefix
      prefix: {description: The value of --prefix., default: kijun}
    messages:
      observation:
        payload: {$ref: observation.json}
        examples:
          - payload: {station: "16091", time: "2022-02-06T13:00:00+09:00", snowfall_12h: 31}
          - payload:
              type: judgement
              area: "0350300"
              hazard: snowmelt
              level: advisory
              time: "2022-02-06T13:00:00+09:00"
              expires: "2022-02-07T09:00:00+09:00"
  grids:
    address: "{prefix}.grids"
    description: Analyses and forecasts on grids. Any key, or none.
    parameters: *prefix
    messages:
      tile:
        description: The compressed form that `kijun feed` sends. Its first bytes are KJTL.
        contentType: application/octet-stream
      grid:
        payload: {$ref: grid.json}
        examples:
          - payload: {element: wave_height, time: "2022-02-06T13:00:00+09:00", cells: [52340589], values: [1.6]}
  alerts:
    address: "{prefix}.alerts"
    description: Each change of level, keyed by area.
    parameters: *prefix
    messages:
      alert:
        payload: {$ref: alert.json}
  levels:
    address: "{prefix}.levels"
    description: The current level of each area and hazard, keyed by AREA/HAZARD.
    parameters: *prefix
    bindings:
      kafka:
        topicConfiguration: {cleanup.policy: [compact]}
    messages:
      level:
        payload: {$ref: level.json}
  jma-warnings:
    address: "{prefix}.jma-warnings"
    description: What JMA itself has in force, keyed by AREA/HAZARD. The key `feed` says when its feed was last read.
    parameters: *prefix
    bindings:
      kafka:
        topicConfiguration: {cleanup.policy: [compact]}
    messages:
      jma-warning:
        payload: {$ref: jma-warning.json}
  dead-letters:
    address: "{prefix}.dead-letters"
    description: What was refused, with its origin and the reason.
    parameters: *prefix
    messages:
      dead-letter:
        payload: {$ref: dead-letter.json}
  cap:
    address: "{prefix}.cap"
    description: With --publish cap, each alert as a CAP 1.2 message, keyed by area.
    parameters: *prefix
    messages:
      cap: {contentType: application/xml}
  jmaxml:
    address: "{prefix}.jmaxml"
    description: With --publish jmaxml, each alert in the layout of JMA's telegrams, keyed by area.
    parameters: *prefix
    messages:
      jmaxml: {contentType: application/xml}

operations:
  receiveObservations: {action: receive, channel: {$ref: "#/channels/observations"}}
  receiveGrids: {action: receive, channel: {$ref: "#/channels/grids"}}
  sendAlerts: {action: send, channel: {$ref: "#/channels/alerts"}}
  sendLevels: {action: send, channel: {$ref: "#/channels/levels"}}
  sendJmaWarnings: {action: send, channel: {$ref: "#/channels/jma-warnings"}}
  sendDeadLetters: {action: send, channel: {$ref: "#/channels/dead-letters"}}
  sendCap: {action: send, channel: {$ref: "#/channels/cap"}}
  sendJmaXml: {action: send, channel: {$ref: "#/channels/jmaxml"}}
