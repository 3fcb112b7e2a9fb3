global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

scrape_configs:
  # The rules and dashboards expect this job's name.
  - job_name: kijun
    static_configs:
      - targets: ["worker:6066"]
