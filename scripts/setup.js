// Runs before every npm script. It must work on Node 20 with nothing installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

function whenChanged(name, inputs, output, command) {
  const stampFile = `node_modules/.${name}-stamp`;
  const hash = createHash('sha256');
  for (const file of inputs) hash.update(readFileSync(file));
  const stamp = hash.digest('hex');
  const last = existsSync(stampFile) && readFileSync(stampFile, 'utf8');
  if (last === stamp && existsSync(output)) return;

  console.error(`Setting up: ${command}`);
  // Generating needs no schema engine; naming one keeps Prisma from downloading it.
  const offline = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  const env = { ...process.env, ...offline };
  const { status, stdout, stderr } = spawnSync(command, { shell: true, env, encoding: 'utf8' });
  if (status !== 0) {
    console.error(`${stdout}${stderr}\nSet-up failed: ${command}`);
    process.exit(1);
  }
  writeFileSync(stampFile, stamp);
}

// Development dependencies hold Node 24 and Postgres, so they are needed whatever NODE_ENV says.
const install = existsSync('node_modules/.bin/node') ? 'install --no-save' : 'ci';
whenChanged(
  'install',
  ['package-lock.json'],
  'node_modules/.bin/node',
  `npm ${install} --include=dev --no-audit --no-fund`,
);

const models = readdirSync('prisma').map((file) => `prisma/${file}`);
whenChanged('prisma', ['package-lock.json', ...models], 'src/generated/prisma', 'prisma generate');
