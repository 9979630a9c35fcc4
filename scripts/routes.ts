import { randomBytes } from 'node:crypto';
import { buildApp } from '../src/app.ts';
import { readConfig } from '../src/config.ts';
import { requiredRoles } from '../src/core/auth/access.ts';
import { openServices } from '../src/core/services.ts';

// The app is built but never started, so nothing connects to this database.
const config = readConfig({
  DATABASE_URL: 'postgres://',
  JWT_SECRET: randomBytes(32).toString('hex'),
});
const app = await buildApp(await openServices(config));

for (const route of app.endpoints.toSorted((a, b) => a.path.localeCompare(b.path))) {
  const roles = requiredRoles(app, route.path, route).map((anyOf) => anyOf.join(' or '));
  const access = [...new Set(roles)].join(' and ') || (route.public ? 'public' : 'signed in');
  console.log(
    route.method.padEnd(7) + route.path.padEnd(40) + access.padEnd(11) + (route.summary ?? ''),
  );
}
