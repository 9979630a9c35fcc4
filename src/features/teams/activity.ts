import type { Services } from '../../core/index.ts';
import { logActivity } from '../accounts/index.ts';

export interface Membership {
  teamId: string;
  userId: string;
}

/** An entry in that user's log. It has the team's path and not its name, as the path never changes. */
export async function logInTeam(
  scoped: Services,
  key: string,
  { teamId, userId }: Membership,
  role?: string,
  about?: string,
): Promise<void> {
  const { slug } = await scoped.db.prisma.team.findUniqueOrThrow({ where: { id: teamId } });
  await logActivity(scoped, key, userId, { detail: `/t/${slug}${role ? `: ${role}` : ''}`, about });
}
