import type { Member, Stage } from './stage.ts';

/** The seconds that an upload of `count` records takes, and by how many megabytes the app grows. */
export async function timeImport(
  app: Stage['app'],
  path: string,
  { token }: Member,
  body: string,
  count: number,
): Promise<{ upload: number; growth: number }> {
  const sizes = [app.megabytes()];
  const watch = setInterval(() => sizes.push(app.megabytes()), 250);
  const start = performance.now();
  const request = { method: 'POST', body, headers: { authorization: `Bearer ${token}` } };
  const reply = await fetch(app.url + path, request)
    .then((response) => response.text())
    .finally(() => clearInterval(watch));
  if (!reply.includes(`"imported":${count},`))
    throw new Error(`Wrong reply to the import: ${reply.slice(0, 200)}`);
  return {
    upload: (performance.now() - start) / 1000,
    growth: Math.max(...sizes) - (sizes[0] ?? 0),
  };
}
