import type { Files, Plan } from '../plan.ts';

export function fileFieldFiles({ slug, one, One, fields }: Plan): Files {
  const routes = fields
    .filter(({ isFile }) => isFile)
    .map(
      ({ name }) => `...fileRoutes({
    collection: '${slug}',
    field: '${name}',
    record: ${one},
    schema: ${One},
    page: { template: '${slug}/_show', as: '${one}' },
  }),`,
    );
  if (routes.length === 0) return {};
  return {
    [`src/features/${slug}/files.ts`]: `import type { Route } from '../../core/http/route.ts';
import { fileRoutes } from '../../../src/features/files/routes.ts';
import { ${one} } from './repository.ts';
import { ${One} } from './schema.ts';

export const ${one}Files: Route[] = [
  ${routes.join('\n  ')}
];
`,
  };
}
