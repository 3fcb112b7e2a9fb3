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
          summary: No data for {{ $value | humanizeDuration }}, so no level can rise. Check the feed.

      - alert: KijunOfficeStale
        expr: max by (office) (kijun_data_age_seconds) > 75 * 60 and on () min(kijun_data_age_seconds) <= 30 * 60
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Office {{ $labels.office }} gets no data, though others do. Check its stations.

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
            increase(kijun_dead_letters_total[15m]) > 0
            or kijun_dead_letters_total > 0 unless kijun_dead_letters_total offset 15m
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

      - alert: KijunStateNotStored
        expr: increase(kijun_checkpoints_total{result="too_large"}[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: An office's state is too large to store, so a restart must judge its log again.

      - alert: KijunRulesRefused
        expr: increase(kijun_rule_reloads_total{result="refused"}[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: New rules were refused, and the old ones stay. Run `kijun criteria check`.
