import { Email } from '../accounts/index.ts';

type Claims = Record<string, unknown>;

export interface Profile {
  name: string;
  email: string;
  emailVerified: boolean;
}

/** What a new account begins with. Null where the provider gives no usable address. */
export function profileOf(token: Claims, userinfo: Claims): Profile | null {
  // `email_verified` speaks only of the address beside it.
  const source = userinfo.email ? userinfo : token;
  const { data: email } = Email.safeParse(source.email);
  if (!email) return null;
  const isVouchedFor = source.email_verified === true || source.email_verified === 'true';
  // Beyond ASCII, lower case can make one person's address into another's.
  const [mailbox = ''] = String(source.email).split('@');
  const isSame = email.startsWith(`${mailbox.replace(/[A-Z]/g, (each) => each.toLowerCase())}@`);
  const name = nameOf({ ...token, ...userinfo }) || oneLine(email.split('@')[0]);
  return { name, email, emailVerified: isVouchedFor && isSame };
}

function nameOf({ name, given_name, family_name, preferred_username }: Claims): string {
  const parts = `${oneLine(given_name)} ${oneLine(family_name)}`;
  return oneLine(name) || oneLine(parts) || oneLine(preferred_username);
}

/** Cut to fit, as nobody can mend it in a form first. */
function oneLine(claim: unknown): string {
  if (typeof claim !== 'string') return '';
  return claim
    .trim()
    .slice(0, 200)
    .replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ')
    .trim();
}
