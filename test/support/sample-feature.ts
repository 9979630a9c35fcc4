import { z } from 'zod';
import { route } from '../../src/core/http/route.ts';

/** A feature with no table, for testing what core and other features derive from any feature. */
export const sampleFeature = {
  name: 'samples',
  routes: [
    route('POST', '/api/samples/:id', {
      summary: 'Announce changes',
      tool: 'announce',
      transactional: true,
      body: z.object({ fail: z.boolean().optional(), times: z.int().default(1) }),
      response: z.object({ owner: z.string() }),
      handler({ db, user, params, body }) {
        for (let n = 0; n < body.times; n++) {
          db.announce({
            ownerId: user.id,
            collection: 'samples',
            action: 'updated',
            id: params.id,
          });
        }
        if (body.fail) throw new Error('rolled back');
        return { owner: user.id };
      },
    }),
  ],
};
