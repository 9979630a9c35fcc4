# The version that scripts/setup.js installs.
ARG BASE=node:24.24.0-slim

# For `docker compose up dev`: the tools alone. The checkout is mounted.
FROM ${BASE} AS dev
RUN apt-get update \
  && apt-get install -y --no-install-recommends chromium fonts-liberation g++ git make openssl procps python3 redis-server \
  && rm -rf /var/lib/apt/lists/*
COPY scripts/image/as-owner.sh /usr/local/bin/
WORKDIR /app
ENTRYPOINT ["sh", "/usr/local/bin/as-owner.sh"]
CMD ["npm", "run", "dev"]

FROM ${BASE} AS packages
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY prisma.config.ts tsconfig.json ./
COPY prisma prisma
# Generating needs no schema engine; naming one keeps Prisma from downloading it.
RUN PRISMA_SCHEMA_ENGINE_BINARY=/bin/true node node_modules/prisma/build/index.js generate
# Prisma's command line is an optional peer of its client, so --omit=dev would keep it.
RUN npm pkg delete devDependencies scripts && npm prune --ignore-scripts --no-audit --no-fund
# Native parts are mostly prebuilt, so a compiler is fetched only for one that is not.
RUN npm rebuild || (apt-get update && apt-get install -y --no-install-recommends g++ make python3 && npm rebuild)

FROM ${BASE} AS source
WORKDIR /app
COPY . .
# Files keep the modes of the checkout, which may have been made under a strict umask.
RUN node scripts/image/scripts.ts && rm -r scripts/image && chmod -R a+rX .

FROM ${BASE}
ENV NODE_ENV=production HOST=0.0.0.0 DATA_DIR=/data
# Makes glibc hand back the memory of each password hash.
ENV MALLOC_MMAP_THRESHOLD_=1048576
WORKDIR /app
RUN mkdir /data && chown node:node /data
COPY --from=packages /app/node_modules node_modules
COPY --from=source /app .
COPY --from=packages /app/src/generated src/generated
USER node
EXPOSE 8080
# No shell and no npm in between, so SIGTERM reaches Node. Left alone, V8 sizes its heap by the machine's memory.
CMD ["node", "--expose-gc", "--max-semi-space-size=32", "--max-old-space-size=1024", "src/main.ts"]
