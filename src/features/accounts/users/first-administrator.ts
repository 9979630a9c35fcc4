import { z } from 'zod';
import type { Services } from '../../../core/index.ts';
import { translatorFor } from '../../../core/index.ts';
import type { Role } from '../../../core/platform.ts';
import { StartError } from '../../../core/platform.ts';
import { storedPassword } from '../passwords/hashing.ts';
import { weaknessOf } from '../passwords/weakness.ts';
import { Email, NewPassword } from '../schema.ts';
import { forgetCredentials } from '../sign-in/credentials.ts';
import { countAdministrators, createUser, findByLogin, updateUser } from './repository.ts';
import { takeBack } from './rights.ts';

const NAME = 'Administrator';

/** In a transaction: makes the user that ADMIN_EMAIL names, where there is no administrator. */
export async function addFirstAdministrator(services: Services): Promise<void> {
  const { db, config } = services;
  // Also where it is not needed now: it would be once the last administrator has gone.
  await refuseWeakAdminPassword(services);
  if ((await countAdministrators(db, false)) > 0) return;
  const settings = z.object({ ADMIN_EMAIL: Email, ADMIN_PASSWORD: NewPassword(config) });
  const { data, error } = settings.safeParse(config);
  if (error) {
    throw new StartError(
      error.issues[0]?.path[0] === 'ADMIN_EMAIL'
        ? 'Bad setting: ADMIN_EMAIL must be an email address.'
        : `Bad setting: ADMIN_PASSWORD must have ${settings.shape.ADMIN_PASSWORD.minLength} to 256 characters.`,
    );
  }
  const roles: Role[] = ['admin', 'user'];
  const rights = { roles, ...(await storedPassword(data.ADMIN_PASSWORD)) };
  const holder = await findByLogin(db, data.ADMIN_EMAIL);
  if (!holder) {
    await createUser(db, { ...rights, email: data.ADMIN_EMAIL, name: NAME });
  } else if (!(rights.demo && holder.roles.includes('admin'))) {
    // Anyone may have registered that address, so all that they have left ends here.
    await takeBack(services, holder.id);
    await forgetCredentials(services, holder.id);
    await updateUser(db, holder.id, { ...rights, status: 'active' });
  }
}

async function refuseWeakAdminPassword({ config }: Services): Promise<void> {
  const { DEMO, ADMIN_PASSWORD, ADMIN_EMAIL: email = '' } = config;
  if (DEMO || !ADMIN_PASSWORD) return;
  const t = translatorFor('en');
  const weakness = await weaknessOf({ config, t }, ADMIN_PASSWORD, { name: NAME, email });
  if (weakness) throw new StartError(`Bad setting: ADMIN_PASSWORD is weak. ${t(weakness)}`);
}
