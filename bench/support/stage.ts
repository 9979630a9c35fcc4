import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { z } from 'zod';
import { APP_COMMAND } from '../../scripts/app-command.ts';
import { freePort, isListening, waitUntil } from '../../scripts/embedded/system.ts';
import { connectRedis } from '../../src/core/redis.ts';

export type Stage = Awaited<ReturnType<typeof openStage>>;
export type Member = { id: string; token: string };

const Token = z.object({ token: z.string() });
const Claims = z.object({ sub: z.string(), jti: z.string() });

/** The app in production mode, with every protection on but rate limits. */
export async function openStage(urls: { DATABASE_URL: string; REDIS_URL: string }) {
  const settings = {
    NODE_ENV: 'production',
    DEMO: 'false',
    RATE_LIMIT: 'false',
    JWT_SECRET: randomBytes(32).toString('hex'),
  };
  const children: ChildProcess[] = [];
  process.on('exit', () => children.map((child) => child.kill()));

  async function launch(command: string, ...args: string[]) {
    const port = await freePort();
    const env = {
      PATH: process.env.PATH,
      ...settings,
      ...urls,
      HOST: '127.0.0.1',
      PORT: String(port),
      PUBLIC_URL: `http://127.0.0.1:${port}`,
    };
    const child = spawn(command, args, {
      env,
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    children.push(child);
    if (!(await waitUntil(() => isListening(port), 60)))
      throw new Error(`${args.at(-1)} did not start`);
    const megabytes = () =>
      Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024;
    return { port, url: `http://127.0.0.1:${port}`, megabytes, stop: () => child.kill() };
  }

  // The baselines are faster without the app's memory settings.
  const launchApp = (main = 'src/main.ts') =>
    launch(APP_COMMAND[0], ...APP_COMMAND.slice(1, -1), main);
  const app = await launchApp();
  const redis = await connectRedis(urls.REDIS_URL);
  const db = new pg.Client(urls.DATABASE_URL);
  await db.connect();

  async function newMember(url = app.url): Promise<Member> {
    const username = `${randomBytes(8).toString('hex')}@example.com`;
    const password = randomBytes(16).toString('hex');
    const body = JSON.stringify({ name: 'Bench', email: username, password });
    const post = (path: string, body: string) =>
      fetch(`${url}/api/auth/${path}`, {
        method: 'POST',
        body,
        headers: { 'content-type': 'application/json' },
      });
    await post('register', body);
    const { token } = Token.parse(
      await (await post('generate-token', JSON.stringify({ username, password }))).json(),
    );
    const { sub, jti } = Claims.parse(
      JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()),
    );
    await redis.set(`bench:${jti}`, sub);
    return { id: sub, token };
  }

  /** Returns the seconds that Postgres took. */
  async function copy(into: string, rows: unknown[][]): Promise<number> {
    const source = Readable.from(Buffer.from(rows.map((row) => `${row.join('\t')}\n`).join('')));
    const start = performance.now();
    await pipeline(source, db.query(copyFrom(`copy ${into} from stdin`)));
    return (performance.now() - start) / 1000;
  }

  async function close(): Promise<void> {
    for (const child of children) child.kill();
    redis.disconnect();
    await db.end();
  }

  return { urls, app, db, launch, launchApp, newMember, copy, close };
}
