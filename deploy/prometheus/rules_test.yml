# promtool test rules deploy/prometheus/rules_test.yml
rule_files: [rules.yml]
tests:
  - name: a frozen feed is one alert, not one an office, and fresh forecasts do not hide it
    interval: 1m
    input_series:
      - {series: 'kijun_data_age_seconds{office="016000"}', values: 600+60x120}
      - {series: 'kijun_data_age_seconds{office="030000"}', values: 600+60x120}
      - {series: 'kijun_forecast_age_seconds{office="030000"}', values: 60x120}
    alert_rule_test:
      - {alertname: KijunFeedStale, eval_time: 25m}
      - alertname: KijunFeedStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No observation for 40m 0s, whatever forecasts come. Check the feed."}
      - {alertname: KijunOfficeStale, eval_time: 2h}
      - {alertname: KijunForecastStale, eval_time: 2h}

  - name: one office falls silent
    interval: 1m
    input_series:
      - {series: 'kijun_data_age_seconds{office="016000"}', values: 600+60x120}
      - {series: 'kijun_data_age_seconds{office="030000"}', values: 600x120}
    alert_rule_test:
      - {alertname: KijunFeedStale, eval_time: 2h}
      - {alertname: KijunOfficeStale, eval_time: 1h}
      - alertname: KijunOfficeStale
        eval_time: 2h
        exp_alerts:
          - exp_labels: {severity: warning, office: "016000"}
            exp_annotations: {summary: "Office 016000 gets no observations, though others do. Check its stations."}

  - name: a worker goes down, and then out of discovery
    interval: 1m
    input_series:
      - {series: 'up{job="kijun", instance="a"}', values: 1 0 1 0 0 0 stale}
    alert_rule_test:
      - {alertname: KijunWorkerDown, eval_time: 1m}
      - alertname: KijunWorkerDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun, instance: a}
            exp_annotations: &down {summary: "A worker does not answer, or none is found."}
      - alertname: KijunWorkerDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun}
            exp_annotations: *down

  - name: a rebalance is not a stall
    interval: 1m
    input_series:
      - {series: 'kijun_stalled_seconds{instance="a"}', values: 1 40 1 40 100}
    alert_rule_test:
      - {alertname: KijunWorkerStalled, eval_time: 1m}
      - alertname: KijunWorkerStalled
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: Worker a is up but makes no progress. Check the broker.}

  - name: restarts
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="kijun", instance="a"}', values: 1 1 2 2 3 3 4}
    alert_rule_test:
      - {alertname: KijunWorkerRestarting, eval_time: 5m}
      - alertname: KijunWorkerRestarting
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun, instance: a}
            exp_annotations: {summary: Worker a keeps restarting. Read its log.}

  - name: dead letters of a known kind, and the very first of a new one
    interval: 1m
    input_series:
      - {series: 'kijun_dead_letters_total{kind="malformed"}', values: 0x20 2x60}
      - {series: 'kijun_dead_letters_total{kind="implausible"}', values: _x40 1x40}
    alert_rule_test:
      - {alertname: KijunDeadLetters, eval_time: 20m}
      - alertname: KijunDeadLetters
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning, kind: malformed}
            exp_annotations: {summary: Records were refused (malformed). `kijun dead-letters` lists them.}
      - alertname: KijunDeadLetters
        eval_time: 42m
        exp_alerts:
          - exp_labels: {severity: warning, kind: implausible}
            exp_annotations: {summary: Records were refused (implausible). `kijun dead-letters` lists them.}
      - {alertname: KijunDeadLetters, eval_time: 70m}

  - name: a gap found before the first scrape
    interval: 1m
    input_series:
      - {series: 'kijun_gaps_total{instance="a"}', values: 1x90}
      - {series: 'kijun_gaps_total{instance="b"}', values: 0x90}
    alert_rule_test:
      - alertname: KijunRecordsLost
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: Kafka deleted records before they were judged. Alerts may have been missed.}
      - {alertname: KijunRecordsLost, eval_time: 80m}

  - name: only refusals count
    interval: 1m
    input_series:
      - {series: 'kijun_rule_reloads_total{result="ok"}', values: 0+1x10}
      - {series: 'kijun_rule_reloads_total{result="refused"}', values: 0x5 1x5}
    alert_rule_test:
      - {alertname: KijunRulesRefused, eval_time: 5m}
      - alertname: KijunRulesRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, result: refused}
            exp_annotations: {summary: "New rules were refused, and the old ones stay. Run `kijun criteria check`."}

  - name: forecasts and JMA's warnings stop, and observations go on
    interval: 1m
    input_series:
      - {series: 'kijun_data_age_seconds{office="016000"}', values: 600x70}
      - {series: 'kijun_forecast_age_seconds{office="016000"}', values: 41400+60x70}
      - {series: 'kijun_jma_feed_stale', values: 0 1 0x20 1x40}
    alert_rule_test:
      - {alertname: KijunForecastStale, eval_time: 30m}
      - {alertname: KijunJmaFeedStale, eval_time: 1m}
      - {alertname: KijunFeedStale, eval_time: 1h}
      - alertname: KijunForecastStale
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The newest forecast is 12h 30m 0s old, so levels will soon lose their lead."}
      - alertname: KijunJmaFeedStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "JMA's own warnings are not being read, and those shown may be out of date."}

  - name: a late exceedance, and a clock that was found wrong before the first scrape
    interval: 1m
    input_series:
      - {series: 'kijun_dead_letters_total{kind="late_exceedance"}', values: 0x70 1x80}
      - {series: 'kijun_dead_letters_total{kind="clock_offset"}', values: 1x150}
    alert_rule_test:
      - {alertname: KijunLateExceedance, eval_time: 70m}
      - {alertname: KijunLateExceedance, eval_time: 140m}
      - {alertname: KijunDeadLetters, eval_time: 1m}
      - {alertname: KijunDeadLetters, eval_time: 72m}
      - alertname: KijunLateExceedance
        eval_time: 72m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A reading met a criterion, but came too late to raise a level. `kijun dead-letters` names it."}
      - alertname: KijunClockOffset
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A station is steadily about 9 hours behind. It probably sends UTC with no offset."}

  - name: a stuck sensor, but not a spike
    interval: 1m
    input_series:
      - {series: 'kijun_suspect_sensor{station="a", element="wind_speed", check="flat_line"}', values: 1x130}
      - {series: 'kijun_suspect_sensor{station="b", element="snow_depth", check="step"}', values: 1x60 stale}
    alert_rule_test:
      - {alertname: KijunSuspectSensor, eval_time: 1h}
      - alertname: KijunSuspectSensor
        eval_time: 125m
        exp_alerts:
          - exp_labels: {severity: warning, station: a, element: wind_speed}
            exp_annotations: {summary: "The wind_speed of station a has been suspect for 2 hours."}

  - name: hazards that cannot fire are told at first and when they grow, and not at a restart
    interval: 1m
    input_series:
      - {series: 'kijun_areas_cannot_fire{hazard="fog"}', values: 2x150 0x9 2x139 3x30}
      - {series: 'kijun_areas_cannot_fire{hazard="wind"}', values: 0x330}
    alert_rule_test:
      - alertname: KijunHazardCannotFire
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, hazard: fog}
            exp_annotations: {summary: "Nothing that is measured could raise fog in 2 areas. Run `kijun criteria check`."}
      - {alertname: KijunHazardCannotFire, eval_time: 2h}
      - {alertname: KijunHazardCannotFire, eval_time: 220m}
      - {alertname: KijunHazardCannotFire, eval_time: 280m}
      - alertname: KijunHazardCannotFire
        eval_time: 320m
        exp_alerts:
          - exp_labels: {severity: warning, hazard: fog}
            exp_annotations: {summary: "Nothing that is measured could raise fog in 3 areas. Run `kijun criteria check`."}

  - name: a feeder that fails, beside a notifier that was never started
    interval: 1m
    input_series:
      - {series: 'up{job="kijun-feed", instance="a"}', values: 1x20 0x5}
      - {series: 'kijun_feed_up{feed="amedas"}', values: 0x20}
      - {series: 'kijun_feed_up{feed="tide"}', values: 0x10 1x10}
      - {series: 'kijun_broker_wait_seconds{job="kijun-feed"}', values: 0 40 0 40 100}
    alert_rule_test:
      - {alertname: KijunBrokerNotAnswering, eval_time: 1m}
      - alertname: KijunBrokerNotAnswering
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun-feed}
            exp_annotations: {summary: "Kafka keeps kijun-feed waiting. Check the broker."}
      - alertname: KijunFeedFailing
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, feed: amedas}
            exp_annotations: {summary: "The amedas feed fails, or has frozen. The feeder's /readyz says how."}
      - {alertname: KijunFeederDown, eval_time: 20m}
      - alertname: KijunFeederDown
        eval_time: 24m
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun-feed, instance: a}
            exp_annotations: {summary: "The feeder does not answer, so no new data comes."}
      - {alertname: KijunNotifierDown, eval_time: 24m}

  - name: a notifier that moves, and then is gone
    interval: 1m
    input_series:
      - {series: 'up{job="kijun-notify", instance="a"}', values: 1x5 stale}
      - {series: 'up{job="kijun-notify", instance="b"}', values: _x6 1x10 stale}
    alert_rule_test:
      - {alertname: KijunNotifierDown, eval_time: 15m}
      - alertname: KijunNotifierDown
        eval_time: 1h
        exp_alerts:
          - exp_labels: {severity: critical, job: kijun-notify}
            exp_annotations: {summary: "The notifier does not answer, so no alert is delivered."}

  - name: a target is down, and another refuses one alert that the next one replaces
    interval: 1m
    input_series:
      - {series: 'kijun_target_up{target="slack 1"}', values: 1 0 0 1}
      - {series: 'kijun_set_aside_alerts{target="webhook 2"}', values: 0x30}
      - {series: 'kijun_deliveries_total{target="webhook 2", result="set_aside"}', values: 0x5 1x25}
    alert_rule_test:
      - alertname: KijunTargetDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, target: slack 1}
            exp_annotations: {summary: "slack 1 takes no alerts. /readyz has its last answer."}
      - {alertname: KijunTargetDown, eval_time: 3m}
      - {alertname: KijunAlertRefused, eval_time: 5m}
      - {alertname: KijunAlertRefused, eval_time: 30m}
      - alertname: KijunAlertRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, target: webhook 2}
            exp_annotations: {summary: "webhook 2 refused an alert. The log and the dead letters have its reason."}
