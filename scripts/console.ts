import { once } from 'node:events';
import repl from 'node:repl';
import { text } from 'node:stream/consumers';
import { exitWithError } from '../src/core/errors.ts';
import { asOwner, asSystem, eachOwner } from '../src/resources/index.ts';
import { tables } from '../src/resources/table.ts';
import { withServices, withStores } from './services.ts';

/** All that the files with declarations export. */
async function declared(): Promise<Record<string, unknown>> {
  const files = new Set(Array.from(tables.values(), ({ file }) => file));
  return Object.assign({}, ...(await Promise.all([...files].map((file) => import(`../${file}`)))));
}

async function talk(names: Record<string, unknown>): Promise<void> {
  Object.assign(globalThis, names);
  if (process.stdin.isTTY) {
    console.log(`At hand: ${Object.keys(names).join(', ')}`);
    await once(repl.start({ useGlobal: true }), 'exit');
    return;
  }
  // As a module, since a REPL would start a line before the one above it has ended, and go on after an error.
  const script = await text(process.stdin);
  await import(`data:text/javascript,${encodeURIComponent(script)}`);
}

await withStores((config) =>
  withServices(config, async (services) =>
    talk({ ...services, services, asSystem, asOwner, eachOwner, ...(await declared()) }),
  ),
).then(() => process.exit(), exitWithError);
