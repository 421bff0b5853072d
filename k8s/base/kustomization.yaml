# The Secrets come from deploy/make-secrets.sh. See docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: iozi
resources:
  - namespace.yaml
  - nats.yaml
  - coordinator.yaml
  - worker.yaml
  - network-policies.yaml
components:
  - ../components/telemetry
configMapGenerator:
  - name: nats
    files: [nats.conf]
