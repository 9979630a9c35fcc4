import { z } from 'zod';
import type { Feature, ModelHandler } from '../../../core/index.ts';
import { inTransaction, lockUntilCommit, type Services } from '../../../core/index.ts';
import type { Role } from '../../../core/platform.ts';
import { hooksOf } from '../hooks.ts';
import { storedPassword } from '../passwords/hashing.ts';
import type { User } from '../schema.ts';
import { addFirstAdministrator } from './first-administrator.ts';
import { countAdministrators, createUser, fillCanonicalEmails } from './repository.ts';
import { endSignIns } from './rights.ts';
import { seedDemo } from './seed.ts';

interface DemoUser {
  username: string;
  name: string;
  login: string;
  password: string;
  roles: Role[];
}

const DEMO_USERS: DemoUser[] = [
  {
    username: 'admin',
    name: 'Admin',
    login: 'admin@localhost',
    password: 'admin',
    roles: ['admin', 'user'],
  },
  { username: 'john', name: 'John', login: 'john', password: 'welcome', roles: ['user'] },
  { username: 'jen', name: 'Jen', login: 'jen', password: 'welcome', roles: ['user'] },
];

export function addFirstUsers(services: Services, features: Feature[]): Promise<void> {
  return inTransaction(services, async (scoped) => {
    const { db, config } = scoped;
    await lockUntilCommit(db, 'first-users');
    await fillCanonicalEmails(db);
    if (!config.DEMO) await endDemoAccess(scoped);
    else if (!(await db.prisma.user.findFirst())) await addDemoUsers(scoped, features);
    if (config.ADMIN_EMAIL || config.ADMIN_PASSWORD) await addFirstAdministrator(scoped);
  });
}

export const demoHint: ModelHandler = {
  match: /^\/(login)?$/,
  async handler(model, context) {
    if (!context.user) model.demoUsers = await usableDemoUsers(context);
  },
};

export async function accountsNote(services: Services): Promise<string> {
  if (!services.config.DEMO && (await countAdministrators(services.db, false)) === 0)
    return 'There is no administrator. ADMIN_EMAIL and ADMIN_PASSWORD make one.';
  const users = await usableDemoUsers(services);
  const logins = users.map(({ login, password }) => `${login} / ${password}`);
  return logins.length ? `Demo accounts: ${logins.join(', ')}` : '';
}

async function usableDemoUsers({ db, config }: Services): Promise<DemoUser[]> {
  if (!config.DEMO) return [];
  const usable = await db.query.list(
    z.object({ username: z.string() }),
    `select username from users where username = any(:names) and demo and status = 'active' and not exists (
       select from account_activity where user_id = users.id and key = 'accounts.activity.password_changed')`,
    { names: DEMO_USERS.map(({ username }) => username) },
  );
  return DEMO_USERS.filter((demo) => usable.some(({ username }) => username === demo.username));
}

async function addDemoUsers(services: Services, features: Feature[]): Promise<void> {
  const { db } = services;
  const users: User[] = [];
  for (const { username, name, password, roles } of DEMO_USERS) {
    const email = `${username}@localhost`;
    const user = await createUser(db, {
      username,
      email,
      name,
      roles,
      ...(await storedPassword(password)),
      emailVerified: true,
    });
    for (const feature of features) await feature.addDemoData?.(db, user);
    users.push(user);
  }
  for (const hooks of hooksOf(services)) await hooks.afterDemoUsers?.(services, users);
  await seedDemo(services, features);
}

async function endDemoAccess(services: Services): Promise<void> {
  const { prisma, query } = services.db;
  for (const { id } of await prisma.user.findMany({ where: { demo: true } }))
    await endSignIns(services, id);
  // Whoever knew the demo's administrator could read these links.
  await query.execute(`with shown as (delete from outbox returning recipient)
    delete from mail_links where email in (select recipient from shown)`);
}
