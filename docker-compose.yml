# Sayable as web processes and workers behind HTTPS. See docs/servers.md.
#
#   SAYABLE_HOST=speak.example.org docker compose up --detach
#   docker compose logs web        # The link that creates the admin
name: sayable

x-sayable: &sayable
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  # Sayable reads the .env file that make-secrets has left here.
  working_dir: /secrets
  # Any other setting goes into a .env file beside this one.
  env_file: [{path: .env, required: false}]
  environment:
    SAYABLE_PUBLIC_URL: https://${SAYABLE_HOST:-localhost}
    SAYABLE_GUESTS: ${SAYABLE_GUESTS:-false}
    # No port of theirs is published, so only Caddy reaches them, and it overwrites these headers.
    SAYABLE_TRUSTED_PROXIES: "*"
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
    s3: {condition: service_healthy}
    bucket: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, python, -c, "import sys, urllib.request as r; r.urlopen(sys.argv[1])", "http://127.0.0.1:8000/readyz"]
    interval: 15s
    timeout: 10s
    start_period: 20m  # The first start downloads the models.

x-backing: &backing
  restart: unless-stopped
  depends_on:
    secrets: {condition: service_completed_successfully}

services:
  caddy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      SAYABLE_HOST: ${SAYABLE_HOST:-localhost}
    volumes: ["./deploy/Caddyfile:/etc/caddy/Caddyfile:ro", "certificates:/data"]
    depends_on:
      web: {condition: service_started}
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "443"]
      interval: 15s

  web:
    <<: *sayable
    command: [sayable, serve, --host, 0.0.0.0, --port, "8000"]
    volumes: ["secrets:/secrets:ro"]

  worker:
    <<: *sayable
    command: [sayable, worker, --host, 0.0.0.0, --port, "8000"]
    volumes: ["secrets:/secrets:ro", "models:/models"]

  secrets:
    build: .
    command: [make-secrets, /secrets]
    network_mode: none
    volumes: ["secrets:/secrets"]

  postgres:
    <<: *backing
    image: postgres:15
    environment:
      POSTGRES_USER: sayable
      POSTGRES_PASSWORD_FILE: /secrets/postgres-password
    volumes: ["secrets:/secrets:ro", "database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, sayable]
      interval: 5s
      start_period: 1m

  redis:
    <<: *backing
    image: redis:7
    command: [redis-server, /secrets/redis.conf]
    volumes: ["secrets:/secrets:ro"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -qE 'PONG|NOAUTH'"]
      interval: 5s

  seaweedfs:
    <<: *backing
    image: &seaweedfs chrislusf/seaweedfs:4.18
    # Only its S3 port asks for a key, and a gRPC port opens wherever that one does. So it has no network.
    network_mode: none
    command: [server, -dir=/data, -ip=127.0.0.1, -volume.max=0, -master.volumeSizeLimitMB=1000,
              -s3, -s3.localSocket=/tmp/s3.sock, -s3.port.iceberg=0, -s3.config=/secrets/s3.json]
    volumes: ["secrets:/secrets:ro", "recordings:/data", "sockets:/tmp"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8333/healthz"]
      interval: 5s
      start_period: 1m

  s3:
    image: caddy:2
    restart: unless-stopped
    volumes: ["./deploy/s3.Caddyfile:/etc/caddy/Caddyfile:ro", "sockets:/sockets"]
    depends_on:
      seaweedfs: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8333/healthz"]
      interval: 5s

  bucket:
    image: *seaweedfs
    network_mode: service:seaweedfs
    depends_on:
      seaweedfs: {condition: service_healthy}
    entrypoint: [sh, -c]
    # By default it would acknowledge a write before that is on the disk.
    command:
      - |
        weed shell -master=127.0.0.1:9333 <<END
        s3.bucket.create -name sayable
        fs.configure -locationPrefix=/buckets/sayable/ -fsync -apply
        END

volumes:
  certificates:
  database:
  models:
  recordings:
  secrets:
  sockets:
