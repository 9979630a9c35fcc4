import assert from 'node:assert/strict';
import { test } from 'node:test';
import { dictionary } from '@zxcvbn-ts/language-common';
import { hashPassword, isPasswordOf } from '../../src/features/accounts/passwords/hashing.ts';

const TYPED = 'mật khẩu x²';

test('a password is checked as it was typed, however its accents are encoded', async () => {
  const hash = await hashPassword(TYPED);
  for (const same of [TYPED, TYPED.normalize('NFD')]) assert.ok(await isPasswordOf(same, hash));
  for (const other of ['mật khẩu x2', 'mật khẩu ｘ²', 'Mật khẩu x²', `${TYPED} `, 'mat khau x²'])
    assert.equal(await isPasswordOf(other, hash), false, other);
});

test('a hash of the first release opens as it did', async () => {
  const hash =
    '$argon2id$v=19$m=19456,t=2,p=1$94cy1fco0KO5qJr0pemUog$6xKZ5+xqcHwaqmopf6W1uOPmWj+K6SrkO1v7pMxu5Ks';
  for (const same of [TYPED, TYPED.normalize('NFD'), 'mật khẩu x2'])
    assert.ok(await isPasswordOf(same, hash), same);
  assert.equal(await isPasswordOf('mật khẩu x3', hash), false);
});

test('the common passwords include over 3,000 that are long enough to be chosen', () => {
  assert.ok(dictionary['passwords-common'].filter(({ length }) => length >= 8).length > 3000);
});
