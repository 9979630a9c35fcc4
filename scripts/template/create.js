#!/usr/bin/env node
// Makes a new app from this package. It must work on Node 20, from inside node_modules.
import { spawn, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PACKED, UNPACKABLE } from './unpackable.js';

const DEMO_FEATURES = ['bookmarks', 'contacts'];
const FLAGS = ['--bare', '--no-start'];
const template = fileURLToPath(new URL('../..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(template, 'package.json'), 'utf8'));

function fail(message) {
  console.error(message);
  process.exit(1);
}

const args = process.argv.slice(2);
const [folder, ...others] = args.filter((arg) => !FLAGS.includes(arg));
if (!folder || folder.startsWith('-') || others.length)
  fail(`Usage: npx ${manifest.name} my-app [${FLAGS.join('] [')}]`);
const target = resolve(folder);
const name =
  basename(target)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .match(/[a-z0-9]+/g)
    ?.join('-') ?? '';
if (!/^[a-z].{0,39}$/.test(name))
  fail(`"${basename(target)}" cannot name an app: begin with a letter, and use at most 40.`);
if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length)) {
  fail(`${folder} is not an empty folder, so nothing was written.`);
}

// Under npx, these would make the npm below act as if it had been given npx's own options.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([key]) => !/^npm_config_(package|call|yes|local_prefix)$/i.test(key),
  ),
);
const run = (command, ...rest) => spawnSync(command, rest, { cwd: target, env, encoding: 'utf8' });

function step(...command) {
  const { status, stdout, stderr, error } = run(...command);
  if (status !== 0)
    fail(`${stdout ?? ''}${stderr ?? error}\n"${command.join(' ')}" failed in ${folder}.`);
}

console.log(`Copying the template to ${folder}, and installing.`);
for (const path of [
  'package.json',
  ...manifest.files.filter((each) => each !== PACKED && !each.startsWith('!')),
]) {
  cpSync(join(template, path), join(target, path), { recursive: true });
}
for (const [file, copy] of Object.entries(UNPACKABLE))
  cpSync(join(template, copy), join(target, file));
step('npm', 'run', 'rename', '--', name);
if (args.includes('--bare')) {
  step('npm', 'run', 'remove', '--', ...DEMO_FEATURES);
  // No database has seen these migrations yet, so here they can go too.
  const isOfDemo = (file) => DEMO_FEATURES.some((feature) => file.includes(`__${feature}`));
  for (const file of readdirSync(join(target, 'migrations')).filter(isOfDemo))
    rmSync(join(target, 'migrations', file));
}

if (run('git', 'init', '--initial-branch=main').status === 0) {
  step('git', 'add', '--all');
  const committed = run('git', 'commit', '--message', `Start ${name}`).status === 0;
  if (!committed) console.log('Git could not commit, so the files are only staged.');
} else {
  console.log('Git is not installed, so there is no repository yet.');
}

console.log(`${name} is ready. To start it: cd ${folder} && npm start`);
if (!args.includes('--no-start')) {
  const app = spawn('npm', ['start'], { cwd: target, env, stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => app.kill(signal));
  app.on('exit', (status) => process.exit(status ?? 0));
}
