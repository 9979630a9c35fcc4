import { z } from 'zod';
import { memberId, pointerTo } from '../../collections/index.ts';
import type { Field, FieldOf, FieldOptions, FieldType, None, Place } from './field.ts';

type Options = Pick<FieldOptions, 'optional' | 'unique' | 'readOnly'>;

/** The targets that are no feature: the users who belong to the owner, and any user. */
export const [MEMBERS, USERS] = ['(members)', '(users)'];

const faultOf = ({ key }: Place) => !key.endsWith('Id') && 'needs a key that ends in Id';

const ID = {
  sqlType: 'uuid',
  prisma: 'String @db.Uuid',
  output: z.string().meta({ format: 'uuid' }),
  titleRank: 11,
  control: () => ({ template: '_resource/_picker' }),
  example: () => null,
  fault: faultOf,
} satisfies Partial<FieldType>;

const toRecords = (target: string, isParent: boolean): FieldType => ({
  ...ID,
  type: `ref(${target})`,
  input: pointerTo(target),
  reference: { target, isParent },
});

/** A record of the same owner, which cannot be deleted while this refers to it. */
export function ref<const O extends Options = None>(
  target: string,
  options?: O,
): FieldOf<string, O> {
  return { ...toRecords(target, false), ...options };
}

/** The record that this one is part of, and is deleted with. */
export function parent<const O extends Options = None>(
  target: string,
  options?: O,
): FieldOf<string, O> {
  return { ...toRecords(target, true), ...options };
}

/** A user who belongs to the owner. It is emptied when they leave, and so is always optional. */
export function member(options?: Options): Field<string | null, false> {
  const reference = { target: MEMBERS };
  return {
    ...ID,
    type: 'member',
    input: memberId,
    reference,
    titleRank: 16,
    ...options,
    optional: true,
  };
}

/** Who has added or changed a record. */
export const author: Field = {
  ...ID,
  type: 'author',
  optional: true,
  filter: z.guid(),
  reference: { target: USERS },
};
