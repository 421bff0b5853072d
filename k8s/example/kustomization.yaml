apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: iozi
namePrefix: example-
resources:
  - job.yaml
components:
  - ../components/telemetry
