import { z } from 'zod';
import type { Feature, Services } from '../../../core/index.ts';

const DemoOwner = z.object({ id: z.string(), isShared: z.boolean() });

/** Gives each owner of the demo's users the example records of the features that it has no record of. */
export async function seedDemo(services: Services, features: Feature[]): Promise<void> {
  const { query } = services.db;
  const owners = await query.list(
    DemoOwner,
    `select distinct owner_id as id, owner_id <> user_id as is_shared
     from owner_members join users on users.id = user_id where username in ('john', 'jen')`,
  );
  async function isEmpty({ count, includes = [] }: Feature, id: string): Promise<boolean> {
    const sql = `select from "${count?.table}" where owner_id = :id limit 1`;
    if (count && (await query.count(sql, { id })) > 0) return false;
    for (const included of includes) if (!(await isEmpty(included, id))) return false;
    return true;
  }
  for (const owner of owners)
    for (const feature of features)
      if (feature.seed && (await isEmpty(feature, owner.id))) await feature.seed(services, owner);
}
