import { randomBytes } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { buildApp } from '../src/app.ts';
import { readConfig } from '../src/config.ts';
import type { TemplateOptions } from '../src/core/pages/templates.ts';
import { openServices } from '../src/core/services.ts';

/** The app, built but never started, so nothing connects to its database. */
export async function describeApp(templates?: TemplateOptions): Promise<FastifyInstance> {
  const settings = {
    DATABASE_URL: 'postgres://',
    PUBLIC_URL: 'http://localhost',
    JWT_SECRET: randomBytes(32).toString('hex'),
  };
  return buildApp(await openServices(readConfig(settings)), { templates });
}
