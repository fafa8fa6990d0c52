# docker compose up --build, then open http://localhost:8080/. See docs/hosting.md.
services:
  epilexis:
    build: .
    environment:
      EPILEXIS_WORKERS: ${EPILEXIS_WORKERS:-1}
      EPILEXIS_URL_PREFIX: ${EPILEXIS_URL_PREFIX:-/}
    deploy:
      replicas: ${EPILEXIS_REPLICAS:-3}
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    depends_on:
      epilexis:
        condition: service_healthy
        restart: true # nginx looks the replicas up when it starts
    ports: ["${EPILEXIS_PUBLISH:-127.0.0.1:8080}:8080"]
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    read_only: true
    tmpfs: [/var/cache/nginx, /run]
    restart: unless-stopped
