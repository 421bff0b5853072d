# Needs KEDA 2.14 or later, in the namespace `keda`.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - scaled-object.yaml
  - network-policy.yaml
patches:
  # Left in, every `kubectl apply` would undo the scaling.
  - target: { kind: Deployment, name: worker }
    patch: |
      - { op: remove, path: /spec/replicas }
