import { BlockList, isIP } from 'node:net';

function listOf(...ranges: string[]): BlockList {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', bits] = range.split('/');
    list.addSubnet(address, Number(bits), isIP(address) === 6 ? 'ipv6' : 'ipv4');
  }
  return list;
}

const LOOPBACK = listOf('127.0.0.0/8', '::1/128');
const PRIVATE = listOf(
  '10.0.0.0/8',
  '100.64.0.0/10',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.168.0.0/16',
  'fc00::/7',
  'fe80::/10',
);
// A name with no dot, as Compose gives its services, or one that public DNS never has.
const PRIVATE_NAME = /^[^.]+$|\.(internal|local|home\.arpa|svc)\.?$/i;

/** Null for a name. */
function isIn(list: BlockList, host: string): boolean | null {
  const address = host.replace(/^\[|\]$/g, '');
  const family = isIP(address);
  return family ? list.check(address, family === 6 ? 'ipv6' : 'ipv4') : null;
}

/** Whether an address or a host name means this machine. Nothing is looked up. */
export function isLoopback(host: string): boolean {
  return isIn(LOOPBACK, host) ?? /(^|\.)localhost\.?$/i.test(host);
}

/** Whether it means this machine or its own network, and so not the internet. */
export function isPrivate(host: string): boolean {
  return isLoopback(host) || (isIn(PRIVATE, host) ?? PRIVATE_NAME.test(host));
}
