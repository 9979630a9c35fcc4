import { features } from '../../src/app.ts';
import { readConfig } from '../../src/config.ts';
import { serve } from '../../src/server.ts';
import { desk } from './desk.ts';

await serve(readConfig(process.env), { features: [...features, ...desk] });
process.exit();
