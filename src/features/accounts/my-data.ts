import type { Context } from '../../core/http/route.ts';
import { writeJsonArray } from '../../core/transfer/json.ts';
import { listDevices } from './devices.ts';
import type { User } from './schema.ts';

/** One JSON object: the account, its sign-ins, and each feature's share under the feature's name. */
export async function* writeMyData(context: Context, account: User): AsyncGenerator<string> {
  yield `{"account": ${JSON.stringify(account)},\n"sessions": ${JSON.stringify(await listDevices(context))}`;
  for (const { name, exportData } of context.request.server.features) {
    if (!exportData) continue;
    yield `,\n${JSON.stringify(name)}: `;
    yield* writeJsonArray(exportData(context.db, account.id));
  }
  yield '}\n';
}
