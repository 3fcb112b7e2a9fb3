# The notifier, beside kijun.yaml. Its targets, such as KIJUN_SLACK, go in the Secret named kijun.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: kijun-notify
spec:
  # A second would deliver every alert twice.
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: notify}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kijun, app.kubernetes.io/component: notify}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      containers:
        - name: notify
          image: kijun:0.1.0
          args: [notify, --host, 0.0.0.0, --port, "6066"]
          envFrom:
            - configMapRef: {name: kijun}
            - secretRef: {name: kijun}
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
