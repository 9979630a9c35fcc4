import type { Context, Responder } from '../../../core/index.ts';
import { download, writeJsonArray } from '../../../core/index.ts';
import { allOwnActivity, logActivity } from '../activity/activity.ts';
import { listApiTokens } from '../api-tokens/api-tokens.ts';
import type { User } from '../schema.ts';
import { listDevices } from '../sign-in/devices.ts';

export async function downloadMyData(context: Context, account: User): Promise<Responder> {
  await logActivity(context, 'accounts.activity.data_exported', account.id);
  return download('data', 'json', writeMyData(context, account));
}

/** One JSON object: the account, its sign-ins, tokens and activity, and each feature's share under the feature's name. */
async function* writeMyData(context: Context, account: User): AsyncGenerator<string> {
  const sessions = await listDevices(context);
  const tokens = await listApiTokens(context.db, account.id);
  yield JSON.stringify({ account, sessions, tokens }).slice(0, -1);
  yield ',\n"accountActivity": ';
  yield* writeJsonArray(allOwnActivity(context.db, account.id));
  for (const { name, exportData } of context.request.server.features) {
    if (!exportData) continue;
    yield `,\n${JSON.stringify(name)}: `;
    yield* writeJsonArray(exportData(context, account.id));
  }
  yield '}\n';
}
