# CPU workers, scaled by KEDA.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: iozi
resources:
  - ../cpu
components:
  - ../../components/autoscaling
