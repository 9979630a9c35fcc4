// npm runs this before it packs, also for an install from a git URL.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';

// npm leaves these out of every package, so they travel as copies under other names.
const copies = JSON.parse(readFileSync('scripts/template/packed.json', 'utf8'));
for (const [file, copy] of Object.entries(copies)) cpSync(file, copy);

// By this, an update tells an older template of the same version.
const { stdout } = spawnSync('git', ['log', '-1', '--format=%cI', '--', '.']);
writeFileSync('.packed/date', stdout ?? '');

// By these, it tells the template's commits in a clone from the clone's own.
writeFileSync('.packed/commits', spawnSync('git', ['rev-list', 'HEAD']).stdout ?? '');
