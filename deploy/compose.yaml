# Three replicas behind haproxy, with gRPC on 127.0.0.1:50051 and HTTP on 127.0.0.1:8080:
#   docker compose --file deploy/compose.yaml up --build
name: fixdec

services:
  fixdec:
    build: ..
    image: fixdec
    environment:
      FIXDEC_HTTP_LISTEN: 0.0.0.0:8080
      FIXDEC_LOG_FORMAT: json
      FIXDEC_METRICS_LISTEN: 0.0.0.0:9464
      # Long enough for haproxy's health check to notice.
      FIXDEC_DRAIN_SECONDS: "2"
    deploy:
      replicas: 3
      resources:
        limits:
          cpus: "2"
          memory: 2G
    # More than --drain-seconds and --grace-seconds together.
    stop_grace_period: 40s
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  haproxy:
    # An older haproxy may turn the refusal of a large request into CANCELLED.
    image: haproxy:3.2
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    ports:
      - "127.0.0.1:50051:50051"
      - "127.0.0.1:8080:8080"
    depends_on:
      fixdec:
        condition: service_healthy
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
