# Three workers and the live feeds, on a Kafka cluster that you already run. See docs/deploy.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: kijun
data:
  KIJUN_BROKER: kafka:9092
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: kijun-worker
spec:
  # State is in Kafka, so a worker needs no volume and no fixed name.
  replicas: 3
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: worker}
    spec:
      automountServiceAccountToken: false
      # Or the Service below would set KIJUN_* variables, which kijun reads as options.
      enableServiceLinks: false
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: worker}
      containers:
        - name: worker
          image: kijun:0.1.0
          args: [worker, --host, 0.0.0.0, --port, "6066", --advertise, "http://$(POD_IP):6066"]
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          envFrom:
            - configMapRef: {name: kijun}
            - secretRef: {name: kijun, optional: true}
          ports:
            - {name: http, containerPort: 6066}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 12
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: kijun
spec:
  selector: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: worker}
  # A page that stays with one worker shows a steady data time.
  sessionAffinity: ClientIP
  ports:
    - {name: http, port: 6066, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kijun-worker
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: worker}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: kijun-feed
spec:
  # A second would change no alert, but would ask JMA for everything twice.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: feed}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: feed}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: feed
          image: kijun:0.1.0
          args: [feed, amedas, open-meteo, tide, typhoon, jma, --host, 0.0.0.0, --port, "6066"]
          envFrom:
            - configMapRef: {name: kijun}
            - secretRef: {name: kijun, optional: true}
          ports:
            - {name: http, containerPort: 6066}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            failureThreshold: 30
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
            failureThreshold: 12
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 512Mi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
