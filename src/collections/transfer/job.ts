import { z } from 'zod';
import {
  type Actor,
  type Context,
  job,
  Language,
  languageOf,
  PermanentError,
  Problem,
  type Services,
  timeZoneOf,
  translatorFor,
} from '../../core/index.ts';
import {
  databaseProblem,
  featuresOf,
  type Job,
  messageOf,
  personalOwner,
  problemBody,
  sharedOwner,
  summaryOf,
} from '../../core/platform.ts';
import { importFile } from './import.ts';
import type { ImporterSource } from './importer.ts';
import { advance, findRun, keepBytes, openUpload, pruneRuns } from './runs.ts';

declare module '../../core/http/route.ts' {
  interface RouteMeta {
    /** Lets the job find what its page has offered. */
    importer?: { collection: string; source: ImporterSource };
  }
}

/** Who has confirmed an import, and as what. The job asks again, for as long as it runs. */
const Ticket = z.object({
  id: z.string(),
  user: z.object({ id: z.string(), name: z.string() }),
  sessionId: z.string().optional(),
  owner: z.object({ id: z.string(), path: z.string(), role: z.string() }),
  language: Language,
  timeZone: z.string(),
});
type Ticket = z.output<typeof Ticket>;

export function ticketFor({ request, user, owner }: Context, id: string): Ticket {
  const sessionId = request.auth?.session?.id;
  return Ticket.parse({
    id,
    user,
    owner,
    sessionId,
    language: languageOf(request),
    timeZone: timeZoneOf(request),
  });
}

/** Throws once the session has ended, or the user's place with that owner has changed. */
async function actorOf(services: Services, ticket: Ticket): Promise<Actor> {
  const { sessionId, language, timeZone, owner: was } = ticket;
  const stored = await services.db.prisma.user.findUnique({
    where: { id: ticket.user.id, status: 'active' },
  });
  const session = sessionId ? await services.sessions.get(ticket.user.id, sessionId) : undefined;
  if (!stored || session === null) throw new Problem(403, 'core.import.signed_out');
  const user = { ...stored, language, ...session?.user };
  const [, path, key = ''] = /^(.*)\/(.*)$/.exec(was.path) ?? [];
  const prefix = featuresOf(services).find(
    ({ ownerPrefix }) => path && ownerPrefix?.path === path,
  )?.ownerPrefix;
  const owner = prefix ? await sharedOwner(services, user, prefix, key) : personalOwner(user);
  if (owner?.id !== was.id || owner.role !== was.role) throw new Problem(403, 'core.forbidden');
  return { ...services, user, owner, language, timeZone, t: translatorFor(language) };
}

/** Its run is marked as done in the import's own transaction, so a second attempt adds nothing. */
export const importJob = job('core/import', {
  input: Ticket,
  attempts: 5,
  concurrency: 2,
  async handler({ input: ticket, signal, ...services }) {
    const { db } = services;
    const { id } = ticket;
    const run = await findRun(db, id);
    if (run?.state !== 'queued') return;
    try {
      const routes = featuresOf(services).flatMap(({ routes }) => routes);
      const { importer } =
        routes.find(({ importer }) => importer?.collection === run.collection) ?? {};
      if (!importer) throw new Problem(404, 'core.not_found');
      await using upload = await openUpload(db, id);
      await importFile({
        actor: await actorOf(services, ticket),
        collection: run.collection,
        importer: importer.source,
        upload,
        options: run.options,
        signal,
        keepsRefused: true,
        checkAccess: async (scoped) => void (await actorOf(scoped, ticket)),
        onProgress: (read, total) =>
          db.query.execute(
            'update import_runs set records_read = :read, records_total = :total where id = :id',
            { id, read, total },
          ),
        async onDone(scoped, { report, refused }) {
          if (
            !(await advance(scoped.db, id, 'queued', {
              state: 'done',
              outcome: { report, refusedAs: refused?.extension },
            }))
          )
            throw new Problem(409, 'core.conflict');
          if (refused) await keepBytes(scoped.db, id, 'refused', [Buffer.from(refused.text)]);
        },
      });
    } catch (error) {
      const problem = error instanceof Problem ? error : databaseProblem(error);
      if (signal.aborted || problem?.status === 503) throw error;
      const shown = problem ?? new Problem(500, 'core.internal_error');
      const reason = summaryOf(problemBody(shown, translatorFor(ticket.language)));
      await advance(db, id, 'queued', { state: 'failed', outcome: { reason } });
      if (!problem) throw new PermanentError(messageOf(error), { cause: error });
    }
  },
});

export const importJobs: Job[] = [
  importJob,
  job('core/import-clean-up', { cron: '41 * * * *', handler: ({ db }) => pruneRuns(db) }),
];
