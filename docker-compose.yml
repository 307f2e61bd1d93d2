# Set POSTGRES_PASSWORD, REDIS_PASSWORD and PARETOPLAN_API_KEYS first: see docs/deployment.md.
name: paretoplan

x-settings: &settings
  PARETOPLAN_DATABASE_URL: postgresql://paretoplan:${POSTGRES_PASSWORD:?choose one, in letters and digits}@postgres:5432/paretoplan
  PARETOPLAN_BROKER_URL: redis://:${REDIS_PASSWORD:?choose one, in letters and digits}@redis:6379/0
  # An empty value leaves a setting at its default.
  PARETOPLAN_LEASE_SECONDS: ${PARETOPLAN_LEASE_SECONDS:-}
  PARETOPLAN_RETENTION_DAYS: ${PARETOPLAN_RETENTION_DAYS:-}
  PARETOPLAN_LOG_FORMAT: ${PARETOPLAN_LOG_FORMAT:-}

x-paretoplan: &paretoplan
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  api:
    <<: *paretoplan
    command: [paretoplan, serve, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      PARETOPLAN_API_KEYS: ${PARETOPLAN_API_KEYS:?write name:secret}
      PARETOPLAN_WEBHOOK_HOSTS: ${PARETOPLAN_WEBHOOK_HOSTS:-}
      PARETOPLAN_WEBHOOK_SECRET: ${PARETOPLAN_WEBHOOK_SECRET:-}
      PARETOPLAN_WEBHOOK_PROXY: ${PARETOPLAN_WEBHOOK_PROXY:-}
      PARETOPLAN_ROOT_PATH: ${PARETOPLAN_ROOT_PATH:-}
      PARETOPLAN_MAX_BODY_BYTES: ${PARETOPLAN_MAX_BODY_BYTES:-}
      PARETOPLAN_MAX_NESTING: ${PARETOPLAN_MAX_NESTING:-}
      PARETOPLAN_MAX_TIME_LIMIT: ${PARETOPLAN_MAX_TIME_LIMIT:-}
      PARETOPLAN_MAX_QUEUED_JOBS: ${PARETOPLAN_MAX_QUEUED_JOBS:-}
      PARETOPLAN_MAX_WORKERS_PER_JOB: ${PARETOPLAN_MAX_WORKERS_PER_JOB:-}
      PARETOPLAN_SIZE_LIMITS: ${PARETOPLAN_SIZE_LIMITS:-}
    ports:
      - ${PARETOPLAN_PUBLISH:-8000}:8000
    healthcheck:
      # The empty ProxyHandler keeps an http_proxy in the environment away from this loopback call.
      test:
        - CMD
        - python
        - -c
        - "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=5)"
      interval: 10s
      start_period: 30s

  # Compiled kernels come with the image. A volume over them would keep an older image's.
  worker:
    <<: *paretoplan
    command: [paretoplan, worker]
    environment:
      <<: *settings
      PARETOPLAN_CONCURRENCY: ${PARETOPLAN_CONCURRENCY:-1}
      PARETOPLAN_COMPILE_WHEN_IDLE: ${PARETOPLAN_COMPILE_WHEN_IDLE:-}
      PARETOPLAN_MAX_SOLVER_MEMORY_MB: ${PARETOPLAN_MAX_SOLVER_MEMORY_MB:-}
    healthcheck:
      test: [CMD, paretoplan, worker, --check]
      interval: 30s
      start_period: 30s

  migrate:
    build: .
    command: [paretoplan, migrate]
    environment: *settings
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: paretoplan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one, in letters and digits}
    volumes:
      - jobs:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, paretoplan]
      interval: 5s

  # It needs no volume: the database is the truth, and lost messages are sent again.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?choose one, in letters and digits}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?choose one, in letters and digits}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

volumes:
  jobs:
