import { joinTags, TagLine } from '../../../src/collections/tags/schema.ts';
import { clearTags } from '../../shape/data.ts';
import {
  argumentsOf,
  type FieldType,
  naming,
  presetArgument,
  presetOf,
  refusal,
  sqlText,
} from './field.ts';

export const tags: FieldType = (given) => {
  const { slug, table, plural } = given.feature;
  const { labelled: _, ...names } = naming(given);
  if (names.name !== 'tags')
    throw refusal(given, 'must be written tags:tags, as a record has one list of tags.');
  const preset = presetOf(given, TagLine, 'new,urgent');
  const links = `{{#each record.tags}}<a class="tag" href="/${slug}?tag={{encode this}}">{{this}}</a>`;
  const list = JSON.stringify(preset ?? []).replaceAll('","', '", "');
  const lineImport = "import { joinTags, TagLine, Tags } from '../../core/tags/schema.ts';";
  return {
    ...names,
    required: false,
    sql: `text[] not null default ${preset?.length ? `array[${preset.map(sqlText).join(', ')}]` : "'{}'"}`,
    statements: [`call add_tagging('"${table}"');`],
    undo: [
      ...['new', 'changed', 'deleted'].map(
        (each) => `drop trigger track_${each}_tags on "${table}";`,
      ),
      `alter table "${table}" drop tag_keys;`,
      ...clearTags(table),
    ],
    search: 'list',
    prisma: { type: 'String[]', preset: list },
    output: 'z.array(z.string())',
    input: `Tags.default(${list})`,
    inForm: `TagLine.default(${list})`,
    toForm: (value) => `joinTags(${value})`,
    shown: `${links}{{else}}–{{/each}}`,
    inRow: `${links}{{/each}}`,
    style: 'meta',
    control: (...settings) =>
      `{{includeTemplate "_collection/tags-field" ${argumentsOf(
        `path="/${slug}"`,
        presetArgument(preset && joinTags(preset)),
        ...settings.filter((setting) => setting.startsWith('scope=')),
      )}}}`,
    isTags: true,
    routes: [slug === table ? `tagRoutes('${slug}')` : `tagRoutes('${slug}', '${table}')`],
    imports: {
      schema: lineImport,
      pages: `${lineImport}\nimport { mostUsedTags } from '../../core/tags/repository.ts';`,
      index: "import { tagRoutes } from '../../core/tags/routes.ts';",
    },
    samples: [['red', 'green'], ['blue']],
    preset,
    enter: (sample) => `fill('${sample}')`,
    tests: (
      valid,
    ) => `test('${plural} are found by tag, and only their owner sees the tags', async () => {
      const [user, other] = [await newUser(), await newUser()];
      const { body } = await user.post('/api/${slug}', { ...${valid('user')}, tags: ['red'] });
      assert.deepEqual((await user.get('/api/${slug}?tag=red')).body.items, [body]);
      assert.deepEqual((await user.get('/api/${slug}?tag=blue')).body.items, []);
      assert.deepEqual((await user.get('/api/${slug}/tags')).body.items, [{ name: 'red', count: 1 }]);
      assert.deepEqual((await other.get('/api/${slug}?tag=red')).body.items, []);
      assert.deepEqual((await other.get('/api/${slug}/tags')).body.items, []);
    });`,
  };
};
