// The field type `file`. It imports only types of resources, so an app with none loads none of them.

import type { z } from 'zod';
import { snakeCase } from '../../core/platform.ts';
import type { Field } from '../../resources/index.ts';
import { withUpload } from './changes.ts';
import { besideField, fileRoutes } from './routes.ts';
import { fileField } from './schema.ts';

const NO_RECORD = '00000000-0000-0000-0000-000000000000';

/** One file, which is chosen in the form that adds a record, or on its page. It is always optional. */
export function file({
  picturesOnly = false,
}: {
  picturesOnly?: boolean;
  optional?: true;
} = {}): Field<z.output<typeof fileField>, false> {
  const described = fileField.unwrap();
  return {
    type: 'file',
    sqlType: 'jsonb',
    prisma: 'Json',
    output: described,
    optional: true,
    filter: null,
    needs: 'files',
    section: 'files/_field',
    example: () => null,
    control: () => ({ template: 'files/_input', picturesOnly }),
    show(value) {
      const { name, url } = described.parse(value);
      return { text: name, href: url };
    },

    routes: ({ collection, key }, doors) =>
      fileRoutes({ collection, field: key, picturesOnly, ...doors }),

    async receive(context, { collection, key }, work) {
      const upload = context.request.uploads?.get(key);
      // That is how a browser sends a file input that was left empty.
      if (!upload?.name && !upload?.size) return work();
      let hasArrived = false;
      const place = {
        collection,
        field: key,
        picturesOnly,
        ownerId: context.owner.id,
        recordId: NO_RECORD,
      };
      return withUpload(context, place, key, (keep) => {
        hasArrived = true;
        return work((scoped, recordId) => keep(scoped, { ...place, recordId }));
      }).catch((error: unknown) => {
        throw hasArrived ? error : besideField(key, error);
      });
    },

    objects: ({ table, column }) => ({
      [`${column}_files`]: {
        create: `call keep_files('${table}', '${column}');`,
        drop: ['file', 'files']
          .map((kind) => `drop trigger if exists "${kind}_${column}" on "${table}";`)
          .join('\n'),
      },
    }),
    afterRename: ({ collection, table, key, column }, from) =>
      `update stored_files set field = '${column}' where collection = '${table}' and field = '${snakeCase(from)}';
update "${table}" set "${column}" = "${column}" || jsonb_build_object('url', '/api/${collection}/' || id || '/${key}') where "${column}" is not null;`,
    beforeDrop: ({ table, column }) => `call drop_files('${table}', '${column}');`,
  };
}
