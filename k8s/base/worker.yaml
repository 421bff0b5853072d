apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  replicas: 2
  # A full cluster has no spare GPU for an extra pod.
  strategy:
    rollingUpdate: { maxSurge: 0, maxUnavailable: 25% }
  selector:
    matchLabels: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: worker }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      # Longer than IOZI_DRAIN, after which a worker hands back the slices that it still holds.
      terminationGracePeriodSeconds: 90
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: iozi
          args: [worker]
          envFrom:
            - configMapRef: { name: telemetry }
          env:
            - { name: IOZI_COORDINATOR, value: "coordinator:7700" }
            - { name: IOZI_HTTP, value: "0.0.0.0:9464" }
            - { name: IOZI_TLS_CA, value: /run/secrets/ca/ca.crt }
            - { name: IOZI_TOKEN_FILE, value: /run/secrets/tokens/worker }
            - { name: IOZI_NATS, value: "tls://nats:4222" }
            - { name: IOZI_NATS_CA, value: /run/secrets/ca/ca.crt }
            - { name: IOZI_NATS_TOKEN_FILE, value: /run/secrets/tokens/nats }
            - { name: IOZI_DRAIN, value: "60" }
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: NODE_NAME
              valueFrom: { fieldRef: { fieldPath: spec.nodeName } }
            - name: OTEL_RESOURCE_ATTRIBUTES
              value: k8s.pod.name=$(POD_NAME),k8s.node.name=$(NODE_NAME)
            - { name: IOZI_NAME, value: $(POD_NAME) }
          ports:
            - { name: http, containerPort: 9464 }
          # Only readiness depends on NATS and the coordinator, so their outages restart no worker.
          startupProbe:
            httpGet: { path: /livez, port: http }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 90
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /livez, port: http }
            periodSeconds: 30
            timeoutSeconds: 20
            failureThreshold: 6
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { cpu: "1", memory: 2Gi }
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: ca, mountPath: /run/secrets/ca, readOnly: true }
            - { name: tokens, mountPath: /run/secrets/tokens, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: ca
          secret: { secretName: iozi-ca }
        - name: tokens
          secret:
            secretName: iozi-tokens
            items: [{ key: worker, path: worker }, { key: nats, path: nats }]
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
---
# The coordinator and NATS have no budget: on a single pod it would block every node drain, and a
# run outlives their restarts.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: worker
spec:
  maxUnavailable: 25%
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: worker }
