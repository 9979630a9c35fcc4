import { Language } from '../../../src/core/i18n.ts';
import type { Field } from '../fields.ts';
import { capital, type Names } from '../names.ts';

export function textFiles(
  { slug, singular, plural }: Names,
  fields: Field[],
): Record<string, string> {
  const One = capital(singular);
  const english = {
    new: `New ${singular}`,
    edit: `Edit ${singular}`,
    empty: `No ${plural} yet.`,
    added: `${One} added.`,
    saved: `${One} saved.`,
    deleted: `${One} deleted.`,
  };
  const sentences: Record<string, typeof english> = {
    vi: {
      new: `Thêm ${singular}`,
      edit: `Sửa ${singular}`,
      empty: `Chưa có ${singular} nào.`,
      added: `Đã thêm ${singular}.`,
      saved: `Đã lưu ${singular}.`,
      deleted: `Đã xóa ${singular}.`,
    },
  };
  const options = fields
    .filter(({ choices }) => choices.length)
    .map(({ name, choices }) => [
      name,
      Object.fromEntries(choices.map((each) => [each, capital(each.replace(/[-_]/g, ' '))])),
    ]);

  return Object.fromEntries(
    Language.options.map((language) => {
      const texts = {
        title: capital(plural),
        one: One,
        ...(sentences[language] ?? english),
        fields: Object.fromEntries(fields.map(({ name, label }) => [name, label])),
        ...(options.length > 0 && { options: Object.fromEntries(options) }),
      };
      return [`locales/${language}/${slug}.json`, JSON.stringify(texts, null, 2)];
    }),
  );
}
