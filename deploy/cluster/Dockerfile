# Untested: this file has never been built. From the project's root:
#   docker build -f deploy/cluster/Dockerfile -t kachel .
FROM node:20-bookworm AS build
WORKDIR /opt/kachel
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
WORKDIR /opt/kachel
COPY --from=build /opt/kachel/package.json ./
COPY --from=build /opt/kachel/node_modules node_modules
COPY --from=build /opt/kachel/dist dist
RUN install -d -o node -g node -m 700 /var/lib/kachel
USER node
ENV KACHEL_DATA_DIR=/var/lib/kachel KACHEL_CLOUD_LISTEN_HOST=0.0.0.0 KACHEL_CLOUD_HTTP_HOST=0.0.0.0
EXPOSE 1883 8081
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:8081/healthz').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["cloud"]
