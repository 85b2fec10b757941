# From the repository's root: docker build -f deploy/Dockerfile -t xudanu .
FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The native modules come prebuilt in their packages.
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && chmod +x dist/src/cli/main.js

FROM node:24-bookworm-slim
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build /app/simulations/scenarios /app/simulations/scenarios
COPY --from=build /app/deploy /app/deploy
COPY --from=build /app/package.json /app/LICENSE /app/
RUN ln -s /app/dist/src/cli/main.js /usr/local/bin/xudanu \
 && install -d -o node -g node -m 0700 /data

# The base image's user `node`, by number so that an orchestrator can tell that it is not root.
USER 1000:1000
# From here, the commands' default of ./data is the volume.
WORKDIR /
ENV XUDANU_ADDR=0.0.0.0:8080 XUDANU_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["node", "/app/deploy/health-check.js"]
ENTRYPOINT ["xudanu"]
CMD ["run"]
