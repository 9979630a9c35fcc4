import type { Feature } from '../../core/index.ts';
import { Problem, route } from '../../core/index.ts';
import { ANY_ROLE, inQueue, Semaphore, tooMuchAtOnce } from '../../core/platform.ts';

// A message may be a batch of a hundred calls, whose answers are all in memory together.
const messages = new Semaphore({ running: 2, waiting: 100, refusal: tooMuchAtOnce });

export const mcp: Feature = {
  name: 'mcp',
  anyOwner: true,
  routes: [
    route('POST', '/mcp', {
      undocumented: true,
      // Each tool's route has its own limits.
      lane: 'none',
      // Each tool goes through its own route, which is where a `read` token is refused.
      readOnly: true,
      ownerRoles: ANY_ROLE,
      async handler({ request, config }) {
        if (request.auth?.via !== 'bearer') throw new Problem(401, 'mcp.bearer_only');
        // The specification asks for this, against DNS rebinding.
        const { origin = config.origin } = request.headers;
        if (![config.origin, ...config.CORS_ORIGINS].includes(origin))
          throw new Problem(403, 'core.cross_origin');
        // The SDK is large, so an app that no assistant talks to never loads it.
        const { answerMcp } = await import('./transport.ts');
        return (context) => inQueue(context.reply, messages, async () => answerMcp(context));
      },
    }),
  ],
};
