import type { PublicContext } from '../../../core/index.ts';
import { invalidField } from '../../../core/index.ts';
import { PROJECT_NAME, Role } from '../../../core/platform.ts';
import { isDemoPassword } from '../schema.ts';

type Site = Pick<PublicContext, 'config' | 't'>;
type Names = { name: string; email: string; username?: string };

// Add what a guesser would know of you: your company, products, people and places.
const KNOWN_WORDS = [PROJECT_NAME, ...Role.options, 'administrator'];

const LEAST_LETTERS_LEFT = 4;
const LOOKALIKES: Record<string, string> = {
  0: 'o',
  1: 'i',
  3: 'e',
  4: 'a',
  5: 's',
  '@': 'a',
  $: 's',
};

const folded = (text: string): string =>
  text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase().replaceAll('đ', 'd');

export async function refuseWeakPassword(
  site: Site,
  field: string,
  password: string,
  user: Names,
): Promise<void> {
  // The demo takes any short one, such as `test`, since that stops working when the demo ends.
  if (site.config.DEMO && isDemoPassword(password)) return;
  const weakness = await weaknessOf(site, password, user);
  if (weakness) throw invalidField(field, weakness);
}

/** The key of the text that says why a guesser would try this password early, or null. */
export async function weaknessOf(
  { config, t }: Site,
  password: string,
  user: Names,
): Promise<string | null> {
  const typed = folded(password);
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  // A year or a mark at the end is the first thing that a guesser adds.
  const forms = [typed, typed.replace(/(?<=\p{L})\P{L}{1,5}$/u, '')].flatMap(withoutLookalikes);
  if (forms.some((form) => dictionary['passwords-common'].includes(form)))
    return 'accounts.common_password';

  const site = [t('core.app_name'), new URL(config.origin).hostname, ...KNOWN_WORDS];
  const names = [user.name, user.email, user.username, ...site].join(' ');
  const words =
    folded(names)
      .match(/\p{L}{2,}/gu)
      ?.sort((a, b) => b.length - a.length) ?? [];
  return forms.some((form) => isMadeOf(words, form)) ? 'accounts.named_password' : null;
}

function withoutLookalikes(text: string): string[] {
  return [text, text.replace(/[01345@$]/g, (mark) => LOOKALIKES[mark] ?? mark)];
}

function isMadeOf(words: string[], password: string): boolean {
  const rest = words.reduce((left, word) => left.replaceAll(word, ''), password);
  const isMostlyNames = rest.length <= password.length / 2 + 1 || rest.length < 8;
  return (
    rest !== password && isMostlyNames && rest.replace(/\P{L}/gu, '').length < LEAST_LETTERS_LEFT
  );
}
