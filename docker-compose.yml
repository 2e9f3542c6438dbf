# POSTGRES_PASSWORD comes from the environment or from .env. Use letters and digits: it goes in a URL.
x-settings: &settings
  EQUIRELIEF_DATABASE_URL: postgresql://equirelief:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@database/equirelief
  EQUIRELIEF_WORKERS: "2"

x-service: &service
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  depends_on:
    database:
      condition: service_healthy

services:
  api:
    <<: *service
    command: [serve, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    environment:
      <<: *settings
      EQUIRELIEF_RUN_JOBS: "false"
      EQUIRELIEF_API_KEYS: ${EQUIRELIEF_API_KEYS:-}
      EQUIRELIEF_ROOT_PATH: ${EQUIRELIEF_ROOT_PATH:-}
      EQUIRELIEF_TRUSTED_PROXIES: ${EQUIRELIEF_TRUSTED_PROXIES:-}

  worker:
    <<: *service
    command: [worker]
    environment: *settings
    healthcheck:
      # A worker serves no HTTP. It is of use as long as it can reach its database.
      test: [CMD, python3, -c, "import os, psycopg; psycopg.connect(os.environ['EQUIRELIEF_DATABASE_URL'], connect_timeout=3).close()"]
      interval: 30s

  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: equirelief
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["jobs:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=equirelief]
      interval: 5s
      retries: 12

volumes:
  jobs:
