# Apply k8s/namespace first. The Secrets come from deploy/make-secrets.sh. See docs/reference/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: iozi
resources:
  - from-chart.yaml
components:
  - ../components/telemetry
configMapGenerator:
  - name: nats
    files: [nats.conf=from-chart.conf]
