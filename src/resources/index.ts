// A table of a product as one declaration: its fields and its rules, from which come its API and its pages.

export type {
  /** For whom a resource reads and writes: a request's context, or one from `asSystem`. */
  ResourceContext,
} from './declaration.ts';
export type {
  /** What a type's function returns. */
  Field,
  /** The same, with the types that follow from its options. */
  FieldOf,
  /** The options that every type takes. */
  FieldOptions,
  /** The options of a call that gives none. */
  None,
  /** Where a field stands. */
  Place,
} from './fields/field.ts';
export {
  /** The types of fields. */
  field,
} from './fields/index.ts';
export {
  /** What `resource` returns. */
  type Resource,
  /** Declares a table with its rules. */
  resource,
} from './resource.ts';
export {
  /** `asSystem`, with the owner's name, its time zone, and the prefix of its links. */
  asOwner,
  /** A context that skips `access` and `readOnly`, and no other rule. */
  asSystem,
  /** Calls a function with such a context for each owner that has records. */
  eachOwner,
} from './system.ts';
