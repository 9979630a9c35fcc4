import { z } from 'zod';
import {
  type Context,
  checkbox,
  languageOf,
  page,
  type Route,
  redirect,
  route,
  timeZoneOf,
  view,
} from '../../core/index.ts';

const Choice = z.object({ enabled: z.boolean() });
type Choice = z.output<typeof Choice>;

async function readChoice({ db, user }: Context): Promise<Choice> {
  const sql = 'select from birthday_reminders where user_id = :id';
  return { enabled: (await db.query.count(sql, user)) > 0 };
}

async function saveChoice({ db, user, request }: Context, choice: Choice): Promise<Choice> {
  const sql = choice.enabled
    ? `insert into birthday_reminders (user_id, language, time_zone) values (:id, :language, :timeZone)
       on conflict (user_id) do update set language = :language, time_zone = :timeZone`
    : 'delete from birthday_reminders where user_id = :id';
  await db.query.execute(sql, {
    id: user.id,
    language: languageOf(request),
    timeZone: timeZoneOf(request),
  });
  return choice;
}

// The choice is the user's own, so no other owner has these routes.
export const reminderRoutes: Route[] = [
  route('GET', '/api/account/birthdays', {
    summary: "Whether a mail reminds you of your contacts' birthdays",
    anyOwner: false,
    response: Choice,
    handler: readChoice,
  }),

  route('PUT', '/api/account/birthdays', {
    summary: 'Switch the birthday reminder on or off',
    anyOwner: false,
    transactional: true,
    body: Choice,
    response: Choice,
    handler: (context) => saveChoice(context, context.body),
  }),

  page('GET', '/account/birthdays', {
    anyOwner: false,
    handler: async (context) =>
      view('contacts/_account/birthdays', {
        form: { values: await readChoice(context) },
        mailAvailable: context.mailer.available,
      }),
  }),

  page('POST', '/account/birthdays', {
    anyOwner: false,
    transactional: true,
    body: z.object({ enabled: checkbox }),
    async handler(context) {
      const { enabled } = await saveChoice(context, context.body);
      return redirect(
        '/account/birthdays',
        enabled ? 'contacts.reminder.on' : 'contacts.reminder.off',
      );
    },
  }),
];
