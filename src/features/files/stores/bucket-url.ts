import { unescape as decodeLeniently } from 'node:querystring';
import { z } from 'zod';

// Not `new URL`, which would end a secret at its first slash.
const FORM = /^s3:\/\/([^:@/]+):(.+)@([a-z\d][\w.-]{1,254})\/?(?:\?([^#]*))?$/i;

const Options = z.strictObject(
  {
    endpoint: z
      .url({ protocol: /^https?$/, abort: true, error: 'must have an http or https endpoint' })
      .regex(/^[^@?#]*$/, 'must have an endpoint with no user and no query')
      .transform((url) => new URL(url).href.replace(/\/*$/, ''))
      .optional(),
    region: z
      .string()
      .regex(/^[\w-]+$/, 'must have a region such as eu-west-1')
      .default('us-east-1'),
    sessionToken: z.string().min(1, 'must have a value for sessionToken').optional(),
    forcePathStyle: z.stringbool('must have true or false for forcePathStyle').default(true),
  },
  'takes only the parameters endpoint, region, sessionToken and forcePathStyle',
);

export const BucketUrl = z
  .string()
  .regex(FORM, 'must look like s3://KEY:SECRET@BUCKET?endpoint=URL&region=REGION')
  .transform((url) => {
    const [, key = '', secret = '', name = '', query = ''] = FORM.exec(url) ?? [];
    // A plus sign in a token is no space.
    const options = Object.fromEntries(new URLSearchParams(query.replaceAll('+', '%2B')));
    return { url, key, secret, name, options };
  })
  .transform(({ url, key, secret, name, options }, context) => {
    const { data, error } = Options.safeParse(options);
    for (const { message } of error?.issues ?? []) context.addIssue(message);
    if (!data) return z.NEVER;
    const { endpoint, region, sessionToken, forcePathStyle } = data;
    const atEndpoint = forcePathStyle
      ? `${endpoint}/${name}/`
      : `${endpoint?.replace('://', `://${name}.`)}/`;
    return {
      url,
      /** What each object's URL begins with. It holds no secret. */
      address: endpoint ? atEndpoint : addressAtAws(name, region),
      region,
      sessionToken,
      accessKeyId: decodeLeniently(key),
      secretAccessKey: decodeLeniently(secret),
    };
  });
export type Bucket = z.output<typeof BucketUrl>;

function addressAtAws(name: string, region: string): string {
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  // AWS prefers the bucket in the host, but its certificate does not cover a name with dots.
  return /^[a-z\d-]+$/.test(name) ? `https://${name}.${host}/` : `https://${host}/${name}/`;
}
