import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** As `app.inject`, but over HTTP through the proxy of the deployments drill. */
export async function injectThroughProxy(app, { method, url, payload, headers }) {
  const isJson = typeof payload === 'object' && !Buffer.isBuffer(payload);
  const body = (isJson ? JSON.stringify(payload) : payload) ?? '';
  const sending = request({
    host: '127.0.0.1',
    port: process.env.TEST_PROXY_PORT,
    method,
    path: url.replace(/^https?:\/\/[^/]+/, '').replace(/[^!-~]+/g, encodeURI),
    headers: {
      host: URL.parse(url)?.host ?? 'localhost:80',
      ...(isJson && { 'content-type': 'application/json' }),
      ...headers,
      'content-length': Buffer.byteLength(body),
      'x-test-port': app.server.address().port,
    },
  });
  const [reply] = await once(sending.end(body), 'response');
  const rawPayload = await buffer(reply);
  const cookies = (reply.headers['set-cookie'] ?? []).map((line) => {
    const [, name, value] = /^(.*?)=([^;]*)/.exec(line);
    const attribute = (key) => new RegExp(`; ${key}=([^;]*)`).exec(line)?.[1];
    return {
      name,
      value,
      httpOnly: line.includes('HttpOnly'),
      secure: line.includes('; Secure') || undefined,
      sameSite: attribute('SameSite'),
      path: attribute('Path'),
      expires: attribute('Expires'),
    };
  });
  const setCookie = reply.headers['set-cookie']?.join(', ');
  // The proxy ends a connection after so many requests, whatever they were.
  const { connection, ...ownHeaders } = reply.headers;
  return {
    statusCode: reply.statusCode,
    headers: { ...ownHeaders, 'set-cookie': setCookie },
    cookies,
    rawPayload,
    body: String(rawPayload),
  };
}
