# The version that scripts/setup.js installs.
ARG BASE=node:24.20.0-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY prisma.config.ts tsconfig.json ./
COPY prisma prisma
# Generating needs no schema engine; naming one keeps Prisma from downloading it.
RUN PRISMA_SCHEMA_ENGINE_BINARY=/bin/true node node_modules/prisma/build/index.js generate
# Prisma's command line is an optional peer of its client, so --omit=dev alone would keep it.
# esbuild's binary is optional too, but bundles the scripts at start.
RUN mv node_modules/@esbuild . \
  && npm ci --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund \
  && rm -rf node_modules/@esbuild && mv @esbuild node_modules/

FROM ${BASE}
ENV NODE_ENV=production HOST=0.0.0.0 DATA_DIR=/data
# Makes glibc hand back the memory of each password hash.
ENV MALLOC_MMAP_THRESHOLD_=1048576
WORKDIR /app
RUN mkdir /data && chown node:node /data
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/src/generated src/generated
COPY . .
# `npm run db` has nothing to set up here.
RUN npm pkg delete scripts.predb
USER node
EXPOSE 8080
# No shell and no npm in between, so SIGTERM reaches Node. Left alone, V8 sizes its heap by the machine's memory.
CMD ["node", "--expose-gc", "--max-semi-space-size=32", "--max-old-space-size=1024", "src/main.ts"]
