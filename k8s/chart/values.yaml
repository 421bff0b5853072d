# See docs/reference/operations.md. A namespace holds one release.

# The image that you built from deploy/Dockerfile, such as registry.example.org/iozi:0.2.0.
image: ""
# Names of Secrets for a private registry.
imagePullSecrets: []

# Named users, who own their runs, as in: { ada: { admin: true }, bob: { maxRuns: 4 } }.
# The chart makes a token for each, under NAME.token in the Secret iozi-users.
users: {}
# In place of `users`: a Secret of your own, whose key users.yaml is the file of --users-file.
usersSecret: ""

# Each is without limit while it is empty.
limits:
  # Of one user's unfinished runs together, unless that user has others.
  maxRuns:
  maxMoves:
  # How long a run is kept after its end.
  keepDays:

coordinator:
  # The read-only page of runs and workers, on port 7780. Its password is a user's token.
  web: true
  # Every flag of `iozi coordinator` is also a variable, such as IOZI_VERIFY: 0.1.
  env: {}
  resources:
    requests: { cpu: "1", memory: 1Gi }
    limits: { cpu: "2", memory: 4Gi }
  nodeSelector: {}
  # It also tolerates all that the workers do.
  tolerations: []
  # LoadBalancer or NodePort opens gRPC and the page to clients outside the cluster. Add its name to secrets.hosts.
  serviceType: ClusterIP

worker:
  # A row of devices.yaml. The settings below add to that row.
  device: cpu
  # Left empty, there is one worker at first, and upgrades keep what `kubectl scale` sets.
  replicas:
  # How long a worker that must stop may go on with its slices.
  drainSeconds: 60
  env: {}
  resources: {}
  nodeSelector: {}
  tolerations: []
  runtimeClassName: ""

# Needs KEDA 2.14 or later.
autoscaling:
  enabled: false
  maxWorkers: 16
  kedaNamespace: keda

# The volume of all runs, which outlives the release.
storage:
  # If false, the claim data-coordinator-0 is used where it exists, and else made with 20Gi.
  create: true
  size: 20Gi
  # Empty for the cluster's default.
  className: ""

secrets:
  # generated: the chart makes certificates and tokens, and keeps them through upgrades.
  # cert-manager: the issuer below signs the certificates. It must fill in ca.crt, as a CA issuer does.
  # existing: you have made the Secrets, as with deploy/make-secrets.sh. Tools that only run
  #   `helm template`, as Argo CD does, need this: they would make new secrets each time.
  source: generated
  issuer: { name: "", kind: Issuer }
  # Further host names and IP addresses for the coordinator's certificate.
  hosts: []

telemetry:
  # Traces and OTLP metrics are off until this names a collector, as http://otel-collector.monitoring:4318.
  endpoint: ""
  # Pods of this namespace may read the metrics.
  prometheusNamespace: monitoring
  # Has the Prometheus Operator scrape the pods and load alerts.yaml. Give the labels that it selects by.
  prometheusOperator: { enabled: false, labels: {} }

nats:
  image: nats:2.10-alpine
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { cpu: "2", memory: 1Gi }
  nodeSelector: {}
  tolerations: []
