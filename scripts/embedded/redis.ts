import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { connectRedis } from '../../src/core/redis.ts';
import { runServer, type Server } from './server.ts';
import { findOnPath } from './system.ts';

// A revocation that was answered must outlive a crash, and no sign-in may be evicted.
const DURABLE = ['appendonly yes', 'appendfsync always', 'maxmemory-policy noeviction', 'save ""'];

export function findRedisServer(): string | undefined {
  return findOnPath('redis-server', 'valkey-server');
}

export function startRedis(dataDir: string, program: string, port?: number): Promise<Server> {
  return runServer(
    dataDir,
    {
      name: 'redis',
      urlOf: (port, password) => `redis://default:${password}@127.0.0.1:${port}`,
      ping: async (url) => (await connectRedis(url)).disconnect(),
      launch(port, password, log) {
        const cwd = join(dataDir, 'redis');
        mkdirSync(cwd, { recursive: true, mode: 0o700 });
        // Settings go in by standard input, which keeps the password out of the process list.
        const child = spawn(program, ['-'], { cwd, stdio: ['pipe', log, log] });
        const settings = ['bind 127.0.0.1', `port ${port}`, `requirepass ${password}`, ...DURABLE];
        child.stdin?.end(settings.join('\n'));
        return child;
      },
    },
    port,
  );
}
