// The Dockerfile runs this, so that each npm script either works in the image or says where it does.
import { writeFileSync } from 'node:fs';
import manifest from '../../package.json' with { type: 'json' };

const IN_IMAGE = /\bnode (--\S+ )*(src\/|scripts\/(console|db|routes)\.ts)/;

const all: Record<string, string> = manifest.scripts;
const scripts = Object.entries(all)
  .filter(([name]) => name !== 'prepare' && !(name.startsWith('pre') && name.slice(3) in all))
  .map(([name, given]) => {
    // The image has no embedded stores.
    const command = given.replace('scripts/start.ts', 'src/main.ts');
    const elsewhere = `This needs the checkout. There, use: docker compose run --rm dev npm run ${name}`;
    return [name, IN_IMAGE.test(command) ? command : `echo '${elsewhere}' >&2; exit 1 #`];
  });

const changed = { ...manifest, scripts: Object.fromEntries(scripts) };
writeFileSync('package.json', `${JSON.stringify(changed, null, 2)}\n`);
