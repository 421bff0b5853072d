apiVersion: 1
providers:
  - name: iozi
    options: { path: /etc/grafana/dashboards }
