import { connect } from 'node:net';

export interface Target {
  port: number;
  path: string;
  token: string;
  /** The ids of the rows that the reply must hold, in order. Ids that are not in `among` do not count. */
  ids: string[];
  among?: RegExp;
  /** With it the request is a POST, and its reply must be a 201 that holds the ids. */
  json?: object;
}

export interface Load {
  connections: number;
  /** It ends at whichever comes first. */
  seconds?: number;
  requests?: number;
}

const UUID = /[0-9a-f]{8}-[0-9a-f-]{27}/g;

/**
 * Sends requests over kept-alive connections, and fails on any reply that lacks the right rows.
 * It speaks HTTP by hand, as `fetch` would take more of the machine than the server under test.
 */
export async function drive(
  target: Target,
  load: Load,
): Promise<{ perSecond: number; times: number[] }> {
  const { connections, seconds = 600, requests = Number.POSITIVE_INFINITY } = load;
  const { path, token, json, among = /./ } = target;
  const sentBody = json ? JSON.stringify(json) : '';
  const request = [
    `${json ? 'POST' : 'GET'} ${path} HTTP/1.1`,
    'Host: localhost',
    `Authorization: Bearer ${token}`,
    ...(json ? ['Content-Type: application/json', `Content-Length: ${sentBody.length}`] : []),
    `\r\n${sentBody}`,
  ].join('\r\n');
  const times: number[] = [];
  const start = performance.now();
  let sent = 0;
  // The rows of a reply that has been checked. Outside them, each page has a form token of its own.
  let checked: { start: number; rows: Buffer } | undefined;

  function check(head: string, body: Buffer): void {
    const ids = () => [...new Set(body.toString().match(UUID))].filter((id) => among.test(id));
    const isSame = checked?.rows.equals(
      body.subarray(checked.start, checked.start + checked.rows.length),
    );
    if (
      !head.startsWith(`HTTP/1.1 ${json ? 201 : 200}`) ||
      !(isSame || String(ids()) === String(target.ids))
    ) {
      throw new Error(
        `Wrong reply to ${target.path}: ${head.split('\r')[0]} ${body.subarray(0, 200)}`,
      );
    }
    if (isSame) return;
    const [first, last] = [target.ids[0], target.ids.at(-1)];
    const start = first ? body.indexOf(first) : 0;
    checked = {
      start,
      rows: body.subarray(start, last ? body.lastIndexOf(last) + last.length : undefined),
    };
  }

  const oneConnection = () =>
    new Promise<void>((resolve, reject) => {
      const socket = connect(target.port, '127.0.0.1', next).setNoDelay().on('error', reject);
      socket.on('close', () =>
        reject(new Error(`The server closed a connection to ${target.path}`)),
      );
      let [received, sentAt]: [Buffer, number] = [Buffer.alloc(0), 0];

      function next(): void {
        sentAt = performance.now();
        if (sent++ < requests && sentAt - start < seconds * 1000) return void socket.write(request);
        resolve();
        socket.destroy();
      }

      socket.on('data', (chunk: Buffer) => {
        received = received.length ? Buffer.concat([received, chunk]) : chunk;
        const bodyStart = received.indexOf('\r\n\r\n') + 4;
        const head = received.toString('latin1', 0, bodyStart);
        if (
          bodyStart < 4 ||
          received.length < bodyStart + Number(/content-length: (\d+)/i.exec(head)?.[1])
        )
          return;
        times.push(performance.now() - sentAt);
        try {
          check(head, received.subarray(bodyStart));
          received = Buffer.alloc(0);
          next();
        } catch (error) {
          socket.destroy(error instanceof Error ? error : undefined);
        }
      });
    });

  await Promise.all(Array.from({ length: connections }, oneConnection));
  return { perSecond: (times.length * 1000) / (performance.now() - start), times };
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)] ?? Number.NaN;
}

export const median = (values: number[]): number => percentile(values, 0.5);
