import { needsSignIn, requiredRoles } from '../src/core/auth/access.ts';
import { describeApp } from './offline-app.ts';

const app = await describeApp();

for (const route of app.endpoints.toSorted((a, b) => a.path.localeCompare(b.path))) {
  const roles = new Set(requiredRoles(app, route.path, route).map((anyOf) => anyOf.join(' or ')));
  const access = [
    [...roles].join(' and ') || (route.public ? 'public' : 'signed in'),
    route.verified && 'verified',
    needsSignIn(app, route.path) && 'no API token',
  ];
  console.log(
    `${route.method.padEnd(6)} ${route.path.padEnd(38)} ${access.filter(Boolean).join(', ')}`,
  );
}
