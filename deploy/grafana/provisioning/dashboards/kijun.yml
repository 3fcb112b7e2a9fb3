apiVersion: 1
providers:
  - name: kijun
    type: file
    options:
      path: /etc/grafana/dashboards
