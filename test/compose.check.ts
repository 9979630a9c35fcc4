// What can be checked of the compose file with no engine. test/image/ has what needs an image.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { readConfig } from '../src/config.ts';
import { MIGRATIONS_FOLDER, migrate } from '../src/core/db/migrations/run.ts';
import { readScripts } from '../src/core/db/migrations/scripts.ts';
import {
  databaseAt,
  needsCompose,
  resolveCompose,
  setUpRoles,
  startPostgres,
  startRedis,
} from './image/compose.ts';
import { lacks, POSTGRES_15 } from './support/servers.ts';
import { scratchFolder, sql } from './support/stores.ts';

const skip = needsCompose.skip || (await lacks(`${POSTGRES_15}/initdb`, 'postgresql-15'));

function configBeside(dotEnv) {
  const { environment } = resolveCompose(dotEnv).services.app;
  const given = Object.entries(environment).filter(([, value]) => value);
  return readConfig({
    NODE_ENV: environment.NODE_ENV === '' ? undefined : 'production',
    ...Object.fromEntries(given),
    DATA_DIR: scratchFolder(),
  });
}

describe('the compose file', { skip }, () => {
  const { services, volumes } = resolveCompose();
  const { app, postgres, redis, 'postgres-roles': roles } = services;

  test('it publishes only on loopback, keeps every store, bounds every log and fixes no image name', () => {
    for (const [name, service] of Object.entries(services)) {
      const { ports = [], logging, build, image, pull_policy } = service;
      assert.deepEqual(
        ports.map(({ host_ip }) => host_ip),
        /^(app|dev|mailpit)$/.test(name) ? ['127.0.0.1'] : [],
      );
      assert.ok(logging.options['max-size'], name);
      if (build) assert.deepEqual([image, pull_policy], [undefined, undefined], name);
    }
    for (const service of [app, postgres, redis]) {
      assert.ok(service.healthcheck.test);
      assert.ok(service.volumes[0].source in volumes);
    }
  });

  test('with nothing set it is the demo, at the published port', () => {
    assert.partialDeepStrictEqual(configBeside(), {
      DEMO: true,
      PUBLIC_URL: 'http://localhost:8080',
    });
    const example = readFileSync('.env.example', 'utf8');
    assert.partialDeepStrictEqual(configBeside(`${example}\nPORT=3000\nDATABASE_POOL_SIZE=7`), {
      DEMO: true,
      HOST: '0.0.0.0',
      PORT: 8080,
      PUBLIC_URL: 'http://localhost:3000',
      DATABASE_POOL_SIZE: 7,
    });
  });

  test('with the settings of production it is no demo, and needs passwords for its stores', () => {
    const live = `PUBLIC_URL=https://app.example\nJWT_SECRET=${'x'.repeat(32)}\n`;
    assert.throws(() => configBeside(live), /POSTGRES_PASSWORD/);
    assert.partialDeepStrictEqual(configBeside(`${live}POSTGRES_PASSWORD=secret`), {
      DEMO: false,
      DATABASE_URL: 'postgres://app:secret@postgres:5432/app',
      REDIS_URL: 'redis://:secret@redis:6379',
    });
    const own = 'postgres://me:mine@db.example/shop';
    assert.equal(configBeside(`${live}REDIS_PASSWORD=a\nDATABASE_URL=${own}`).DATABASE_URL, own);
    assert.throws(() => configBeside('PUBLISH_HOST=0.0.0.0'), /PUBLISH_HOST is not loopback/);
  });

  test('Redis answers only with its password, which its health check has', async (t) => {
    const { redis } = resolveCompose('REDIS_PASSWORD=own').services;
    const port = await startRedis(t, redis);
    const ping = (env) =>
      String(
        execFileSync('redis-cli', ['-p', port, 'ping'], {
          env: { PATH: process.env.PATH, ...env },
        }),
      );
    assert.match(ping({}), /NOAUTH/);
    assert.deepEqual(redis.environment, { REDISCLI_AUTH: 'own' });
    assert.match(ping(redis.environment), /PONG/);
  });

  test('a volume whose superuser is the app opens under an ordinary role', async (t) => {
    const server = await startPostgres(t, postgres.environment);
    const url = databaseAt(server);
    const released = scratchFolder();
    for (const { file, sql } of readScripts(MIGRATIONS_FOLDER)) {
      if (/^V\d__/.test(file)) writeFileSync(join(released, file), sql);
    }
    await migrate(url, released);
    await sql(
      url,
      `insert into users (id, username, email, name, password_hash) values (uuidv4(), 'kept', '', '', '');
     create schema own; create type own.mood as enum ('a'); create domain own.short as text;
     create table own.parts (id serial, mood own.mood) partition by list (id);
     create table own.part partition of own.parts default; create sequence own.numbers;
     create view own.names as select name from users; create statistics own.s on id, name from users`,
    );

    setUpRoles(server, roles);
    assert.deepEqual(await sql(url, 'show is_superuser'), [{ is_superuser: 'off' }]);
    await assert.rejects(sql(url, `select pg_read_file('PG_VERSION')`), /permission denied/);
    await assert.rejects(
      sql(url.replace('//app', '//postgres'), 'select'),
      /password authentication/,
    );
    const owners = await sql(
      url,
      `select relowner::regrole::text from pg_class where relnamespace in ('public'::regnamespace, 'own'::regnamespace)
    union select typowner::regrole::text from pg_type where typnamespace = 'own'::regnamespace
    union select stxowner::regrole::text from pg_statistic_ext`,
    );
    assert.deepEqual(owners, [{ relowner: 'app' }]);
    assert.ok((await migrate(url)).length > 0);

    setUpRoles(server, { ...roles, environment: { POSTGRES_PASSWORD: 'changed' } });
    const users = await sql(url.replace(':app@', ':changed@'), 'select username from users');
    assert.deepEqual(users, [{ username: 'kept' }]);
  });

  // Debian's pg_dump refuses a newer server.
  test('the documented restore brings back all, or changes nothing', async (t) => {
    const server = await startPostgres(t, postgres.environment, 15);
    const url = databaseAt(server);
    setUpRoles(server, roles);
    await migrate(url);
    // Only a superuser may create this extension, and the table cannot be made without it.
    server.exec(`psql -U postgres app -c 'create extension earthdistance cascade'`);
    await sql(url, `create table kept as select 'row' as value, ll_to_earth(0, 0) as place`);

    const [backUp, restore] = readFileSync('docs/deployment.md', 'utf8')
      .match(/(?<=```sh\n)docker compose exec -T postgres [^`]*/g)
      .map((block) =>
        block
          .replaceAll('docker compose exec -T postgres ', '')
          .replaceAll('docker compose', 'true'),
      );
    server.exec(backUp);
    await sql(url, `update kept set value = 'later'`);
    server.exec('mv backup.dump whole.dump; head -c -2000 whole.dump > backup.dump');
    assert.throws(() => server.exec(restore), /pg_restore: error/);
    assert.deepEqual(await sql(url, 'select value from kept'), [{ value: 'later' }]);

    server.exec('mv whole.dump backup.dump');
    server.exec(restore);
    assert.deepEqual(await migrate(url), []);
    await sql(url, 'alter table kept add more int');
    assert.deepEqual(await sql(url, 'select value from kept'), [{ value: 'row' }]);
  });
});
