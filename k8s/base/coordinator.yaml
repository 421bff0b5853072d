apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
spec:
  # One process owns the data folder. After a restart it takes up every unfinished run.
  replicas: 1
  serviceName: coordinator
  # Under the default policy a pod that never becomes ready blocks the update that would mend it.
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: coordinator }
      annotations: { prometheus.io/scrape: "true", prometheus.io/port: "9464" }
    spec:
      terminationGracePeriodSeconds: 60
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
        - name: coordinator
          image: iozi
          args: [coordinator]
          envFrom:
            - configMapRef: { name: telemetry }
          env:
            - { name: IOZI_LISTEN, value: "0.0.0.0:7700" }
            - { name: IOZI_HTTP, value: "0.0.0.0:9464" }
            - { name: IOZI_DATA, value: /data/runs }
            - { name: IOZI_TLS_CERT, value: /run/secrets/tls/tls.crt }
            - { name: IOZI_TLS_KEY, value: /run/secrets/tls/tls.key }
            - { name: IOZI_WORKER_TOKEN_FILE, value: /run/secrets/tokens/worker }
            - { name: IOZI_CLIENT_TOKEN_FILE, value: /run/secrets/tokens/client }
            - { name: IOZI_NATS, value: "tls://nats:4222" }
            - { name: IOZI_NATS_CA, value: /run/secrets/ca/ca.crt }
            - { name: IOZI_NATS_TOKEN_FILE, value: /run/secrets/tokens/nats }
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            - name: NODE_NAME
              valueFrom: { fieldRef: { fieldPath: spec.nodeName } }
            - name: OTEL_RESOURCE_ATTRIBUTES
              value: k8s.pod.name=$(POD_NAME),k8s.node.name=$(NODE_NAME)
          ports:
            - { name: grpc, containerPort: 7700 }
            - { name: http, containerPort: 9464 }
          # Kubelet's gRPC probe carries no TLS, so the probes use the plain HTTP port.
          startupProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 150
          # Generous, since storing an iteration of a large mixture holds the process up for a while.
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            timeoutSeconds: 10
            failureThreshold: 12
          livenessProbe:
            httpGet: { path: /livez, port: http }
            periodSeconds: 30
            timeoutSeconds: 20
            failureThreshold: 10
          resources:
            requests: { cpu: "1", memory: 1Gi }
            limits: { cpu: "2", memory: 4Gi }
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tls, mountPath: /run/secrets/tls, readOnly: true }
            - { name: ca, mountPath: /run/secrets/ca, readOnly: true }
            - { name: tokens, mountPath: /run/secrets/tokens, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: tls
          secret: { secretName: iozi-coordinator-tls }
        - name: ca
          secret: { secretName: iozi-ca }
        - name: tokens
          secret: { secretName: iozi-tokens }
        - name: tmp
          emptyDir: { sizeLimit: 256Mi }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: { app.kubernetes.io/name: iozi, app.kubernetes.io/component: coordinator }
  ports:
    - { name: grpc, port: 7700, targetPort: grpc }
    - { name: http, port: 9464, targetPort: http }
