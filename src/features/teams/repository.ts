import { randomUUIDv7 } from 'node:crypto';
import type { Database, Order, Page, PageQuery } from '../../core/index.ts';
import { everyRow } from '../../core/index.ts';
import { canonicalEmail } from '../../core/platform.ts';
import { Team } from './schema.ts';
import { isSlug } from './slug.ts';

// Every way to a team begins with its member, so there is none for anyone else.
const TEAMS_OF_USER = `select id, name, slug, role, time_zone, created_at
  from teams join team_roles on team_id = id where user_id = :userId`;

const BY_NAME: Order = { orderBy: ['name', 'id'] };

export async function findBySlug(db: Database, userId: string, slug: string): Promise<Team | null> {
  if (!isSlug(slug)) return null;
  return db.query.single(Team, `${TEAMS_OF_USER} and slug = :slug`, { userId, slug });
}

export function findTeam(db: Database, userId: string, id: string): Promise<Team | null> {
  return db.query.single(Team, `${TEAMS_OF_USER} and id = :id`, { userId, id });
}

export function listTeams(db: Database, userId: string, query: PageQuery): Promise<Page<Team>> {
  return db.query.page(Team, TEAMS_OF_USER, { userId }, { ...query, ...BY_NAME });
}

export function allTeams(db: Database, userId: string): AsyncIterable<Team> {
  return everyRow(db, Team, TEAMS_OF_USER, { userId }, { ...BY_NAME, limit: 200 });
}

/** In a transaction. Returns the new team's id, or null if the slug is taken. */
export async function insertTeam(db: Database, name: string, slug: string): Promise<string | null> {
  const id = randomUUIDv7();
  const inserted = await db.query.execute(
    `with team as (
       insert into teams (id, name, slug) values (:id, :name, :slug) on conflict do nothing returning id
     ) insert into owners (id) select id from team`,
    { id, name, slug },
  );
  return inserted ? id : null;
}

/** Those to this address, in any spelling. */
export async function dropInvitationsTo(
  db: Database,
  teamId: string,
  email: string,
): Promise<void> {
  const { teamInvitation } = db.prisma;
  const open = await teamInvitation.findMany({ where: { teamId }, select: { email: true } });
  const spellings = open
    .map((each) => each.email)
    .filter((each) => canonicalEmail(each) === canonicalEmail(email));
  await teamInvitation.deleteMany({ where: { teamId, email: { in: spellings } } });
}

/** Whatever changes a team, its members or its invitations holds this, and takes a user's lock first. */
export async function lockTeam(db: Database, id: string): Promise<void> {
  await db.query.execute('select from teams where id = :id for update', { id });
}
