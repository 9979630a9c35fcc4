import { boolean } from './boolean.ts';
import { date } from './date.ts';
import { datetime } from './datetime.ts';
import { decimal } from './decimal.ts';
import { email } from './email.ts';
import { oneOf } from './enum.ts';
import { integer } from './integer.ts';
import { money } from './money.ts';
import { member, parent, ref } from './reference.ts';
import { serial } from './serial.ts';
import { string } from './string.ts';
import { tags } from './tags.ts';
import { text } from './text.ts';
import { url } from './url.ts';

export const field = {
  string,
  text,
  url,
  email,
  integer,
  decimal,
  money,
  serial,
  boolean,
  enum: oneOf,
  date,
  datetime,
  tags,
  ref,
  parent,
  member,
};
