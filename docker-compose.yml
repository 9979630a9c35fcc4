# Needs Compose 2.24, and works with no .env. docs/deployment.md says what to set for production.
x-logging: &logging
  driver: json-file
  options: { max-size: 10m, max-file: "5" }

services:
  app:
    build: .
    logging: *logging
    restart: unless-stopped
    # Requests get 8 seconds to finish, and then jobs get 30.
    stop_grace_period: 40s
    ports:
      - "${PUBLISH_HOST:-127.0.0.1}:${PORT:-8080}:8080"
    env_file: &env-file
      - path: .env
        required: false
    environment: &environment # These win over .env, whose values for them are meant for `npm start`.
      HOST: 0.0.0.0
      PORT: "8080"
      DATA_DIR: /data
      # The same as in `ports`. By this the app knows who can reach it.
      COMPOSE_ADDRESS: ${PUBLISH_HOST:-127.0.0.1}:${PORT:-8080}
      # These may also come from the shell. A new setting needs no line here.
      DATABASE_URL: ${DATABASE_URL:-postgres://app:${POSTGRES_PASSWORD:-app}@postgres:5432/app}
      REDIS_URL: ${REDIS_URL:-redis://:${REDIS_PASSWORD:-${POSTGRES_PASSWORD:-app}}@redis:6379}
      PUBLIC_URL: ${PUBLIC_URL:-}
      DEMO: ${DEMO:-auto}
      NODE_ENV: ${NODE_ENV:-}
      # Empty in demo mode: generated at the first start, and kept in the volume.
      JWT_SECRET: ${JWT_SECRET:-}
      ADMIN_EMAIL: ${ADMIN_EMAIL:-}
      ADMIN_PASSWORD: ${ADMIN_PASSWORD:-}
      SMTP_URL: ${SMTP_URL:-}
      MAIL_FROM: ${MAIL_FROM:-}
      JOBS: ${JOBS:-}
      RATE_LIMIT: ${RATE_LIMIT:-}
      TRUST_PROXY: ${TRUST_PROXY:-}
      CORS_ORIGINS: ${CORS_ORIGINS:-}
      LOG_LEVEL: ${LOG_LEVEL:-}
    volumes:
      - app-data:/data
    depends_on: &stores
      postgres-roles:
        condition: service_completed_successfully
      redis:
        condition: service_healthy
    healthcheck:
      test:
        [
          "CMD",
          "node",
          "-e",
          "fetch('http://127.0.0.1:8080' + path.join(URL.parse(process.env.PUBLIC_URL)?.pathname ?? '/', 'health/ready')).then(r => process.exit(r.ok ? 0 : 1))",
        ]
      interval: 5s
      timeout: 5s
      start_period: 30s

  # The daily loop on this checkout, in place of `app`, and any script:
  #   docker compose up dev
  #   docker compose run --rm dev npm test
  dev:
    build: { context: ., target: dev }
    logging: *logging
    profiles: ["dev"]
    init: true
    # Its error page shows source, so this stays on loopback.
    ports:
      - "127.0.0.1:${PORT:-8080}:8080"
    env_file: *env-file
    environment:
      <<: *environment
      COMPOSE_ADDRESS: 127.0.0.1:${PORT:-8080}
    volumes:
      - .:/app:z
      - dev-packages:/app/node_modules
      # The same folder without that volume, for scripts/image/as-owner.sh.
      - .:/checkout:z
      - dev-data:/data
    depends_on: *stores

  # Jobs in a process of their own:
  #   JOBS=false docker compose --profile worker up
  worker:
    build: .
    logging: *logging
    profiles: ["worker"]
    command:
      ["node", "--max-semi-space-size=8", "--max-old-space-size=1024", "src/main.ts", "worker"]
    restart: unless-stopped
    stop_grace_period: 40s
    env_file: *env-file
    environment: *environment
    volumes:
      - app-data:/data
    depends_on:
      app:
        condition: service_healthy

  postgres:
    image: postgres:18
    logging: *logging
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: app
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-app}
      POSTGRES_DB: app
    volumes:
      # Since 18, the image keeps its data below this folder and not in .../data.
      - postgres-data:/var/lib/postgresql
      - postgres-socket:/var/run/postgresql
    healthcheck:
      # Over TCP: the temporary server of the first start answers on its socket too early.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "app"]
      interval: 2s
      timeout: 3s
      retries: 30

  # Makes `app` an ordinary role, in a new volume and in an old one, and ends.
  postgres-roles:
    image: postgres:18
    logging: *logging
    command: ["psql", "--quiet", "--username", "app", "--file", "/compose-roles.sql"]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-app}
    volumes:
      - postgres-socket:/var/run/postgresql
      - ./scripts/compose-roles.sql:/compose-roles.sql:ro,z
    depends_on:
      postgres:
        condition: service_healthy

  redis:
    image: redis:8
    logging: *logging
    restart: unless-stopped
    # A revocation that was answered must outlive a crash, and no sign-in may be evicted.
    command:
      [
        "redis-server",
        "--appendonly",
        "yes",
        "--appendfsync",
        "always",
        "--maxmemory-policy",
        "noeviction",
        "--requirepass",
        "${REDIS_PASSWORD:-${POSTGRES_PASSWORD:-app}}",
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-${POSTGRES_PASSWORD:-app}}
    volumes:
      - redis-data:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      timeout: 3s
      retries: 30

  # An inbox at http://localhost:8025:
  #   SMTP_URL=smtp://mailpit:1025 MAIL_FROM=app@localhost docker compose --profile mail up
  mailpit:
    image: axllent/mailpit:v1.34
    logging: *logging
    profiles: ["mail"]
    ports:
      - "127.0.0.1:8025:8025"

volumes:
  app-data:
  dev-data:
  dev-packages:
  postgres-data:
  postgres-socket:
  redis-data:
