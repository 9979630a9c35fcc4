import type { Services } from '../../core/index.ts';
import { featuresOf } from '../../core/platform.ts';
import type { User } from '../accounts/index.ts';
import { addMember } from './membership.ts';
import { foundTeam } from './teams.ts';

/** Each is an owner, so that either can try everything, down to deleting their account. */
export async function addDemoTeam(services: Services, users: User[]): Promise<void> {
  const { db } = services;
  const [first, ...others] = users.filter(({ roles }) => !roles.includes('admin'));
  if (!first) return;
  const team = await foundTeam(services, first.id, { name: 'Hill Walkers', slug: 'hill-walkers' });
  for (const { id } of others) await addMember(services, { teamId: team.id, userId: id }, 'owner');
  for (const feature of featuresOf(services)) await feature.addSharedDemoData?.(db, team.id);
}
