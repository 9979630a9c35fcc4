import fastifyWebsocket from '@fastify/websocket';
import type { Feature } from '../../core/index.ts';
import { liveRoutes } from './routes.ts';

export const live: Feature = {
  name: 'live',
  anyOwner: true,
  routes: liveRoutes,
  fills: [{ slot: 'head', template: 'live/_link' }],
  async plugin(app) {
    // Clients have nothing to say, so they get no room to say it.
    await app.register(fastifyWebsocket, { options: { maxPayload: 1024 } });
    // Some HTTP clients offer an upgrade to HTTP/2 with every request, and need a plain answer.
    Object.assign(app.server, {
      shouldUpgradeCallback: ({ url = '' }) => /^[^?]*\/api\/events\/ws/.test(url),
    });
    // Open streams would keep the server from stopping.
    app.addHook('preClose', async () => app.services.events.close());
  },
};
