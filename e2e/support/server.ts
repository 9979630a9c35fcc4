import { serve } from '../../src/server.ts';
import { testConfig } from '../../test/support/stores.ts';

await serve(await testConfig({ PORT: process.env.TEST_PORT, LOG_LEVEL: 'error' }));
