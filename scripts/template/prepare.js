// npm runs this before it packs, also for an install from a git URL.
import { cpSync } from 'node:fs';
import { UNPACKABLE } from './unpackable.js';

for (const [file, copy] of Object.entries(UNPACKABLE)) cpSync(file, copy);
