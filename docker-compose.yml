# kijun on live data, with its monitoring. See docs/deploy.md.
name: kijun

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  cap_drop: [ALL]
  logging:
    driver: local

x-kijun: &kijun
  <<: *service
  build: {context: ., dockerfile: deploy/Dockerfile}
  read_only: true
  tmpfs: [/tmp]
  init: true

# A variable with no value here comes from the shell or from .env, when it is set there.
x-judging: &judging
  <<: *kijun
  environment:
    KIJUN_BROKER: kafka:19092
    KIJUN_CRITERIA: /data/towns
    KIJUN_AREA:
    KIJUN_MIRROR:
    KIJUN_TOKEN:
  volumes: ["towns:/data:ro"]
  depends_on:
    kafka: {condition: service_healthy}
    setup: {condition: service_completed_successfully}

services:
  kafka:
    <<: *service
    image: apache/kafka:4.1.1
    user: appuser
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_LISTENERS: HOST://:9092,CONTAINERS://:19092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,CONTAINERS://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,CONTAINERS:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-cluster.sh, cluster-id, --bootstrap-server, "kafka:19092"]
      timeout: 20s
      start_period: 1m

  setup:
    <<: *kijun
    restart: "no"
    command: [setup, --out, /data/towns, --cache, /data/cache]
    environment:
      KIJUN_TOWNS:
      KIJUN_MIRROR:
    volumes: ["towns:/data"]

  worker:
    <<: *judging
    command: [worker, --host, 0.0.0.0, --port, "6066"]
    ports: ["127.0.0.1:6066:6066"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:6066/healthz')"]
      timeout: 10s
      start_period: 1m

  feed:
    <<: *judging
    command: [feed, amedas, open-meteo, tide, typhoon, jma, --host, 0.0.0.0, --port, "6066"]
    # Compose only shows an unhealthy service, so it may as well show a feed or a target that fails.
    healthcheck: &ready
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:6066/readyz')"]
      timeout: 10s
      start_period: 1m

  # It needs a target: set one, and COMPOSE_PROFILES=notify.
  notify:
    <<: *kijun
    profiles: [notify]
    command: [notify, --host, 0.0.0.0, --port, "6066"]
    environment:
      KIJUN_BROKER: kafka:19092
      KIJUN_SLACK:
      KIJUN_WEBHOOK:
      KIJUN_WEBHOOK_SECRET:
      KIJUN_ALERTMANAGER:
      KIJUN_LANGUAGE:
      KIJUN_MIN_LEVEL:
    depends_on:
      kafka: {condition: service_healthy}
    healthcheck: *ready

  prometheus:
    <<: *service
    image: prom/prometheus:v3.5.0
    user: nobody
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      start_period: 30s

  grafana:
    <<: *service
    image: grafana/grafana:12.1.1
    user: "472"
    environment:
      # Whoever can reach the port may look. There is no administrator, and so no default password.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/weather.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      start_period: 30s

volumes:
  kafka:
  towns:
  prometheus:
  grafana:
