global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

scrape_configs:
  # The rules and dashboards expect these jobs' names.
  - job_name: kijun
    static_configs:
      - targets: ["worker:6066"]
  - job_name: kijun-feed
    static_configs:
      - targets: ["feed:6066"]
  # Looked up, so that it is not called down where it was never started.
  - job_name: kijun-notify
    dns_sd_configs:
      - {names: [notify], type: A, port: 6066}
