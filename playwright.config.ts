import { defineConfig } from '@playwright/test';

// `npm test` starts the stores, finds the browser, and sets these.
const { TEST_BROWSER, TEST_PORT } = process.env;
// An app that is already running, in demo mode.
const { E2E_URL } = process.env;
const baseURL = E2E_URL || `http://127.0.0.1:${TEST_PORT}`;

export default defineConfig({
  testDir: 'e2e',
  fullyParallel: true,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  timeout: 90_000,
  expect: { timeout: 10_000 },
  reporter: 'list',
  use: { baseURL, launchOptions: { executablePath: TEST_BROWSER }, screenshot: 'only-on-failure' },
  projects: [
    { name: 'desktop' },
    { name: 'phone-dark', use: { viewport: { width: 360, height: 740 }, colorScheme: 'dark' } },
    { name: 'no-script', use: { javaScriptEnabled: false } },
  ],
  webServer: E2E_URL
    ? undefined
    : {
        command: 'node e2e/support/server.ts',
        url: `${baseURL}/health/ready`,
        gracefulShutdown: { signal: 'SIGTERM', timeout: 10_000 },
      },
});
