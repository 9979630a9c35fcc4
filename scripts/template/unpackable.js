export const PACKED = '.packed';

/** npm leaves these out of every package, so they travel as copies under other names. */
export const UNPACKABLE = {
  '.gitignore': `${PACKED}/gitignore`,
  '.npmrc': `${PACKED}/npmrc`,
  'package-lock.json': `${PACKED}/lock.json`,
};
