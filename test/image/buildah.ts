import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/stores.ts';

// These settings need neither a daemon nor namespaces.
Object.assign(process.env, { STORAGE_DRIVER: 'vfs', BUILDAH_ISOLATION: 'chroot' });

const BASE = `localhost/node-stand-in:${process.versions.node}`;
const IMAGE = 'localhost/app-check';

const output = (command, args) =>
  execFileSync(command, args, { encoding: 'utf8', maxBuffer: 1e8, stdio: 'pipe' }).trim();

export const buildah = (...args) => output('buildah', args);

// Behind a registry mirror or a proxy, npm in the image needs this machine's certificates.
const { NODE_EXTRA_CA_CERTS } = process.env;
export const CERTIFICATES = NODE_EXTRA_CA_CERTS
  ? ['--volume', `${NODE_EXTRA_CA_CERTS}:/etc/extra-ca.crt:ro`]
  : [];

export function buildImage(folder, stage = undefined) {
  if (!buildah('images', '--format={{.Name}}:{{.Tag}}').includes(BASE)) buildStandIn();
  const tag = `${IMAGE}:${stage ?? 'app'}`;
  const flags = [
    '--build-arg',
    `BASE=${BASE}`,
    ...CERTIFICATES,
    ...(stage ? ['--target', stage] : []),
  ];
  buildah('bud', '--pull-never', ...flags, '--tag', tag, folder);
  return tag;
}

/** What the Dockerfile needs of Node's slim image: a minimal Debian, Node 24, npm and a `node` user. */
function buildStandIn() {
  const root = join(scratchFolder(), 'root');
  output('debootstrap', ['--variant=minbase', 'bookworm', root]);
  mkdirSync(join(root, 'usr/local/bin'), { recursive: true });
  cpSync(process.execPath, join(root, 'usr/local/bin/node'));
  cpSync(dirname(dirname(process.env.npm_execpath)), join(root, 'usr/local/lib/npm'), {
    recursive: true,
  });
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));

  const container = buildah('from', 'scratch');
  buildah('add', container, root, '/');
  buildah('config', '--env', 'PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin', container);
  buildah('run', container, '--', 'useradd', '--uid', '1000', '--create-home', 'node');
  buildah('run', container, '--', 'touch', '/etc/extra-ca.crt');
  buildah('config', '--env', 'NODE_EXTRA_CA_CERTS=/etc/extra-ca.crt', container);
  buildah('commit', '--rm', container, BASE);
}
