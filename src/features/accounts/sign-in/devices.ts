import type { Context, Resolver } from '../../../core/index.ts';
import { byId } from '../../../core/index.ts';
import type { Session } from '../../../core/platform.ts';
import { logActivity } from '../activity/activity.ts';
import type { Device } from '../schema.ts';

export const session: Resolver<Session> = byId(({ sessions, user }, id) =>
  sessions.get(user.id, id),
);

export async function listDevices({ sessions, user, request }: Context): Promise<Device[]> {
  const currentId = request.auth?.session?.id;
  return (await sessions.list(user.id)).map((each) => ({
    ...each,
    current: each.id === currentId,
  }));
}

export async function endDevice(context: Context, { id, user }: Session): Promise<void> {
  await context.sessions.remove(user.id, id);
  await logActivity(context, 'accounts.activity.sign_in_ended', user.id);
}

// In this order, as each browser also claims to be those after it.
const BROWSERS = {
  Edge: /Edg/,
  Opera: /OPR/,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = {
  iOS: /iPhone|iPad/,
  Android: /Android/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
};

/** "Firefox · Linux", or the header itself when it is no browser's. */
export function deviceName(userAgent: string): string {
  const names = [BROWSERS, SYSTEMS].flatMap(
    (known) => Object.entries(known).find(([, pattern]) => pattern.test(userAgent))?.[0] ?? [],
  );
  return names.join(' · ') || userAgent;
}
