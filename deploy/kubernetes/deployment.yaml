apiVersion: apps/v1
kind: Deployment
metadata:
  name: fixdec
  labels:
    app.kubernetes.io/name: fixdec
spec:
  # The autoscaler sets the count of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: fixdec
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: fixdec
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # Links would add FIXDEC_ variables of their own.
      enableServiceLinks: false
      # More than --drain-seconds and --grace-seconds together.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: fixdec
      containers:
        - name: fixdec
          # Push the image from `make image` to your registry, and name it here.
          image: fixdec:latest
          imagePullPolicy: IfNotPresent
          env:
            - name: FIXDEC_HTTP_LISTEN
              value: 0.0.0.0:8080
            - name: FIXDEC_LOG_FORMAT
              value: json
            - name: FIXDEC_METRICS_LISTEN
              value: 0.0.0.0:9464
            # Clients look the name up again when they reconnect, and so find new replicas.
            - name: FIXDEC_MAX_CONNECTION_SECONDS
              value: "60"
            # Long enough for the pod to leave the services' endpoints.
            - name: FIXDEC_DRAIN_SECONDS
              value: "10"
          ports:
            - name: grpc
              containerPort: 50051
            - name: http
              containerPort: 8080
            - name: metrics
              containerPort: 9464
          # The server sizes its workers and its memory budget from the limits.
          resources:
            requests:
              cpu: "1"
              memory: 2Gi
            limits:
              cpu: "2"
              memory: 2Gi
          startupProbe:
            grpc:
              port: 50051
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            grpc:
              port: 50051
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc:
              port: 50051
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
