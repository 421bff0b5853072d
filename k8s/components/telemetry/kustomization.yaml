apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: telemetry
    literals:
      # Traces and OTLP metrics are off while this is empty. Give it a collector, such as
      # http://otel-collector.monitoring:4318.
      - OTEL_EXPORTER_OTLP_ENDPOINT=
      - OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf
      - OTEL_METRIC_EXPORT_INTERVAL=15000
