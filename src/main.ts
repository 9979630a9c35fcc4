import { readConfig, readEnvironment } from './config.ts';
import { exitWithError } from './core/errors.ts';
import { serve } from './server.ts';

try {
  await serve(readConfig(readEnvironment()));
} catch (error) {
  exitWithError(error);
}
