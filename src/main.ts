import './node-version.ts';

// A static import would be linked first, and fail on an old Node before the line above could speak.
const { readConfig, readEnvironment } = await import('./config.ts');
const { exitWithError } = await import('./core/errors.ts');

try {
  // A wrong declaration throws as it is imported.
  const { serve, work } = await import('./server.ts');
  await (process.argv[2] === 'worker' ? work : serve)(readConfig(readEnvironment()));
  // A job that was given up may still hold a connection, as to a silent mail server.
  process.exit();
} catch (error) {
  exitWithError(error);
}
