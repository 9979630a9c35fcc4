import fastifySwagger from '@fastify/swagger';
import fastifySwaggerUi from '@fastify/swagger-ui';
import type { FastifyInstance } from 'fastify';
import { jsonSchemaOf } from '../http/endpoint.ts';
import { ProblemBody } from '../http/problem-body.ts';
import { type Route, route } from '../http/route.ts';
import { translatorFor } from '../i18n.ts';
import { addStaticRoutes } from '../pages/assets.ts';
import { PROJECT_VERSION } from '../project.ts';
import { operationOf } from './operation.ts';

export const openApiRoute: Route = route('GET', '/openapi.json', {
  public: true,
  undocumented: true,
  handler:
    () =>
    ({ request, reply }) =>
      reply.send(request.server.swagger()),
});

/** Comes before the routes, which it describes as they are added. */
export async function addOpenApi(app: FastifyInstance): Promise<void> {
  const { basePath } = app.services.config;
  const title = `${translatorFor('en')('core.app_name')} API`;
  await app.register(fastifySwagger, {
    convertConstToEnum: false,
    openapi: {
      openapi: '3.1.0',
      info: { title, version: PROJECT_VERSION },
      servers: [{ url: basePath || '/' }],
      components: {
        securitySchemes: {
          bearer: {
            type: 'http',
            scheme: 'bearer',
            description: 'From POST /api/auth/generate-token, or a personal API token',
          },
        },
      },
    },
    transform({ url, route: { method } }) {
      const endpoint = app.endpoints.find((each) => each.path === url && each.method === method);
      const isApi = endpoint && endpoint.kind !== 'page' && !endpoint.undocumented;
      return { url, schema: isApi ? operationOf(app, endpoint) : { hide: true } };
    },
    transformObject(document) {
      const openapi = 'openapiObject' in document ? document.openapiObject : {};
      const schemas = { Problem: jsonSchemaOf(ProblemBody, 'output') };
      return Object.assign(openapi, { components: { ...openapi.components, schemas } });
    },
  });

  await addStaticRoutes(app, async (docs) => {
    await docs.register(fastifySwaggerUi, {
      routePrefix: '/docs',
      indexPrefix: basePath,
      theme: { title },
      uiConfig: { layout: 'BaseLayout', defaultModelsExpandDepth: -1 },
    });
  });
}
