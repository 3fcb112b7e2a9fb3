# These watch kijun itself. For weather alerts in Alertmanager, run `kijun notify`.
groups:
  - name: kijun
    rules:
      # AMeDAS reports every 10 minutes, about 10 minutes late. For an hourly feed, raise this to 75 minutes.
      - alert: KijunFeedStale
        expr: min(kijun_data_age_seconds) > 30 * 60
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No observation for {{ $value | humanizeDuration }}, whatever forecasts come. Check the feed.

      - alert: KijunOfficeStale
        expr: max by (office) (kijun_data_age_seconds) > 75 * 60 and on () min(kijun_data_age_seconds) <= 30 * 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Office {{ $labels.office }} gets no observations, though others do. Check its stations.

      # Half of the 24 hours that a run counts for.
      - alert: KijunForecastStale
        expr: min(kijun_forecast_age_seconds) > 12 * 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The newest forecast is {{ $value | humanizeDuration }} old, so levels will soon lose their lead.

      - alert: KijunJmaFeedStale
        expr: max(kijun_jma_feed_stale) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: JMA's own warnings are not being read, and those shown may be out of date.

      - alert: KijunWorkerDown
        expr: up{job="kijun"} == 0 or absent(up{job="kijun"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A worker does not answer, or none is found.

      - alert: KijunWorkerStalled
        expr: kijun_stalled_seconds > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Worker {{ $labels.instance }} is up but makes no progress. Check the broker.

      # A stalled worker exits. Restarted quickly, it is neither down nor stalled for long.
      - alert: KijunWorkerRestarting
        expr: changes(process_start_time_seconds{job="kijun"}[30m]) >= 3
        labels: {severity: critical}
        annotations:
          summary: Worker {{ $labels.instance }} keeps restarting. Read its log.

      # `increase` cannot see the first count of a new kind, which the second half catches.
      - alert: KijunDeadLetters
        expr: >-
          sum by (kind) (
            increase(kijun_dead_letters_total{kind!~"late_exceedance|clock_offset"}[15m]) > 0
            or kijun_dead_letters_total{kind!~"late_exceedance|clock_offset"} > 0
            unless kijun_dead_letters_total offset 15m
          )
        labels: {severity: warning}
        annotations:
          summary: Records were refused ({{ $labels.kind }}). `kijun dead-letters` lists them.

      # A gap is often found at start, before the first scrape, so the count itself is tested.
      - alert: KijunRecordsLost
        expr: kijun_gaps_total > 0 unless kijun_gaps_total == kijun_gaps_total offset 1h
        labels: {severity: critical}
        annotations:
          summary: Kafka deleted records before they were judged. Alerts may have been missed.

      - alert: KijunRulesRefused
        expr: increase(kijun_rule_reloads_total{result="refused"}[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: New rules were refused, and the old ones stay. Run `kijun criteria check`.

  - name: kijun-stations
    rules:
      - alert: KijunLateExceedance
        expr: >-
          sum(
            increase(kijun_dead_letters_total{kind="late_exceedance"}[1h]) > 0
            or kijun_dead_letters_total{kind="late_exceedance"} > 0 unless kijun_dead_letters_total offset 1h
          )
        labels: {severity: critical}
        annotations:
          summary: A reading met a criterion, but came too late to raise a level. `kijun dead-letters` names it.

      - alert: KijunClockOffset
        expr: >-
          sum(
            increase(kijun_dead_letters_total{kind="clock_offset"}[6h]) > 0
            or kijun_dead_letters_total{kind="clock_offset"} > 0 unless kijun_dead_letters_total offset 6h
          )
        labels: {severity: warning}
        annotations:
          summary: A station is steadily about 9 hours behind. It probably sends UTC with no offset.

      # A spike is gone with the next reading. What stays suspect needs a visit.
      - alert: KijunSuspectSensor
        expr: max by (station, element) (kijun_suspect_sensor)
        for: 2h
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.element }} of station {{ $labels.station }} has been suspect for 2 hours.

      # Some never can, as high waves with no wave gauge. So it is a rise in their number that is told.
      - alert: KijunHazardCannotFire
        expr: >-
          sum by (hazard) (kijun_areas_cannot_fire) > (
            max_over_time(sum by (hazard) (kijun_areas_cannot_fire)[1h:1m] offset 1h)
            or 0 * sum by (hazard) (kijun_areas_cannot_fire)
          )
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Nothing that is measured could raise {{ $labels.hazard }} in {{ $value }} areas. Run `kijun criteria check`.

  - name: kijun-feed-and-notify
    rules:
      # Either may never have been started, so one that is not found counts only if it was there in the past day.
      - alert: KijunFeederDown
        expr: >-
          up{job="kijun-feed"} == 0
          or group by (job) (last_over_time(up{job="kijun-feed"}[1d])) unless on (job) up
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The feeder does not answer, so no new data comes.

      - alert: KijunNotifierDown
        expr: >-
          up{job="kijun-notify"} == 0
          or group by (job) (last_over_time(up{job="kijun-notify"}[1d])) unless on (job) up
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The notifier does not answer, so no alert is delivered.

      - alert: KijunBrokerNotAnswering
        expr: kijun_broker_wait_seconds > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Kafka keeps {{ $labels.job }} waiting. Check the broker.

      - alert: KijunFeedFailing
        expr: kijun_feed_up == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.feed }} feed fails, or has frozen. The feeder's /readyz says how.

      - alert: KijunTargetDown
        expr: kijun_target_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.target }} takes no alerts. /readyz has its last answer."

      - alert: KijunAlertRefused
        expr: >-
          sum by (target) (kijun_set_aside_alerts) > 0
          or sum by (target) (increase(kijun_deliveries_total{result="set_aside"}[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.target }} refused an alert. The log and the dead letters have its reason."
