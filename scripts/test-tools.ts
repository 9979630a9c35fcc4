import { existsSync } from 'node:fs';
import { StartError } from '../src/core/errors.ts';
import { findRedisServer } from './embedded/redis.ts';
import { findOnPath, isRoot } from './embedded/system.ts';
import { run } from './run.ts';

// The headless shell opens a page several times faster than the whole browser.
const BROWSERS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

export async function provideRedis(): Promise<void> {
  if (!findRedisServer()) await aptGet('redis-server');
  if (findRedisServer()) return;
  if (process.env.CI)
    throw new StartError('There is no redis-server, and under CI that is a failure.');
  console.log('There is no redis-server on PATH, so the Redis tests will be skipped.');
}

/** The path of a Chromium to test in. */
export async function provideBrowser(): Promise<string> {
  const { chromium } = await import('@playwright/test');
  const find = () => findOnPath(...BROWSERS) ?? [chromium.executablePath()].find(existsSync);
  if (!find()) await aptGet('chromium-headless-shell');
  if (!find()) await aptGet('chromium');
  if (!find()) {
    console.log("There is no Chromium on PATH: downloading Playwright's.");
    await run('playwright', ['install', '--no-shell', 'chromium']);
  }
  const browser = find();
  if (!browser) throw new StartError('Could not get Chromium. Install it, and put it on PATH.');
  return browser;
}

export async function aptGet(name: string): Promise<void> {
  if (!isRoot || !findOnPath('apt-get')) return;
  console.log(`There is no ${name}: installing it with apt-get.`);
  await run('apt-get', ['update', '-qq']);
  await run('apt-get', ['install', '-qq', '-y', name], { DEBIAN_FRONTEND: 'noninteractive' });
}
