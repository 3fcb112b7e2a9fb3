# promtool test rules deploy/prometheus/rules_test.yml
rule_files: [rules.yml]
tests:
  - name: a frozen feed is one alert, not one an office
    interval: 1m
    input_series:
      - {series: 'kijun_data_age_seconds{office="016000"}', values: 600+60x120}
      - {series: 'kijun_data_age_seconds{office="030000"}', values: 600+60x120}
    alert_rule_test:
      - {alertname: KijunFeedStale, eval_time: 25m}
      - alertname: KijunFeedStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No data for 40m 0s, so no level can rise. Check the feed."}
      - {alertname: KijunOfficeStale, eval_time: 2h}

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
            exp_annotations: {summary: "Office 016000 gets no data, though others do. Check its stations."}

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
      - {series: 'kijun_checkpoints_total{result="ok"}', values: 0+1x10}
      - {series: 'kijun_checkpoints_total{result="too_large"}', values: 0x5 1x5}
      - {series: 'kijun_rule_reloads_total{result="ok"}', values: 0+1x10}
      - {series: 'kijun_rule_reloads_total{result="refused"}', values: 0x5 1x5}
    alert_rule_test:
      - {alertname: KijunStateNotStored, eval_time: 5m}
      - {alertname: KijunRulesRefused, eval_time: 5m}
      - alertname: KijunStateNotStored
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, result: too_large}
            exp_annotations: {summary: "An office's state is too large to store, so a restart must judge its log again."}
      - alertname: KijunRulesRefused
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, result: refused}
            exp_annotations: {summary: "New rules were refused, and the old ones stay. Run `kijun criteria check`."}
