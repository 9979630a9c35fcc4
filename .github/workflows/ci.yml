name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 35
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: 20
          cache: npm
      - run: sudo apt-get update && sudo apt-get install -y redis-server apache2-bin nginx-light pgbouncer
      - run: bash .ci/run

  drills:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 20
          cache: npm
      - run: sudo apt-get update && sudo apt-get install -y redis-server
      - run: npm run drill:quick

  compose:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
      - name: Start from a checkout that only its owner and group can read
        run: chmod -R o-rwx . && docker compose up --build --wait
      - name: Sign in, restart, and use the same token
        run: |
          token=$(curl -fsS localhost:8080/api/auth/generate-token \
            --json '{"username": "john", "password": "welcome"}' | jq -er .token)
          docker compose down
          docker compose up --wait
          curl -fsS localhost:8080/api/secure/user/info -H "Authorization: Bearer $token"
      - name: The app is no superuser, Redis needs its password, and the db commands run
        run: |
          test "$(docker compose exec -T postgres psql -U app -Atc 'show is_superuser')" = off
          docker compose exec -T redis env -u REDISCLI_AUTH redis-cli ping | grep NOAUTH
          docker compose run --rm app npm run db -- info
          docker compose run --rm app npm run routes
          docker compose run --rm app npm test 2>&1 | grep 'docker compose run --rm dev'
      - name: Generate, check and test with no Node but the container's
        run: |
          docker compose run --rm dev npm run generate -- notes title:string
          docker compose run --rm dev npm run db -- migrate
          docker compose run --rm dev npm run check
          docker compose run --rm dev npm test -- test/notes e2e/accounts.spec.ts --project=desktop
          test -z "$(find . ! -user "$(id -u)")"
          test -z "$(ls -A node_modules)"
      - name: The daily loop follows a save, on another port
        run: |
          PORT=3000 docker compose up --detach dev
          curl -fsS --retry 60 --retry-delay 2 --retry-all-errors localhost:3000/sitemap.xml | grep localhost:3000
          echo '<p>Saved just now</p>' >> views/login.hbs
          sleep 2
          curl -fsS localhost:3000/login | grep 'Saved just now'
          docker compose stop dev
      - name: An image with a native package passes the browser tests, twice
        run: |
          docker compose run --rm dev npm install sharp
          docker compose up --build --wait
          docker compose run --rm app node -e "require('sharp')"
          for _ in 1 2; do E2E_URL=http://localhost:8080 npm test -- e2e --project=desktop; done
      - if: failure()
        run: docker compose --profile dev logs
