import type { Services } from '../../../core/index.ts';
import { Problem } from '../../../core/index.ts';
import { hooksOf, type SecondFactor } from '../hooks.ts';
import { guessCode } from '../limits.ts';

async function secondFactorsOf(services: Services, userId: string): Promise<SecondFactor[]> {
  const factors: SecondFactor[] = [];
  for (const factor of hooksOf(services).flatMap(({ secondFactor }) => secondFactor ?? []))
    if (await factor.isOn(services.db, userId)) factors.push(factor);
  return factors;
}

export async function hasSecondFactor(services: Services, userId: string): Promise<boolean> {
  return (await secondFactorsOf(services, userId)).length > 0;
}

/** Under the user's lock. A right code is used up, and a wrong one counts against the account. */
export function acceptsCode(services: Services, userId: string, code: string): Promise<boolean> {
  return guessCode(services, userId, async () => {
    for (const factor of await secondFactorsOf(services, userId))
      if (await factor.use(services, userId, code)) return true;
    return false;
  });
}

export const secondFactorRequired = (): Problem => aboutCode('accounts.second_factor_required');

export const wrongCode = (): Problem => aboutCode('accounts.wrong_code');

function aboutCode(key: string): Problem {
  const short = { code: key.slice(key.indexOf('.') + 1) };
  return new Problem(401, key, { faults: [{ field: 'code', key }], short });
}
