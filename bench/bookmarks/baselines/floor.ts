// The least that the request can cost: verify the JWT, one Redis GET, one prepared query.
import fastifyJwt from '@fastify/jwt';
import Fastify from 'fastify';
import { Redis } from 'ioredis';
import pg from 'pg';

const { PORT, DATABASE_URL, REDIS_URL = '', JWT_SECRET = '' } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL });
const redis = new Redis(REDIS_URL);
const app = Fastify();
await app.register(fastifyJwt, { secret: JWT_SECRET });

const text = `select id, url, title, note, tags, shared, created_at as "createdAt", updated_at as "updatedAt"
  from bookmarks where owner_id = $1 order by created_at desc, id desc limit 50`;

app.get('/api/bookmarks', async (request, reply) => {
  const { sub, jti } = app.jwt.verify<{ sub: string; jti: string }>(
    request.headers.authorization?.slice(7) ?? '',
  );
  if (!(await redis.get(`bench:${jti}`))) return reply.code(401).send();
  const { rows } = await pool.query({ name: 'list', text, values: [sub] });
  return reply.type('application/json').send(JSON.stringify({ items: rows }));
});
await app.listen({ host: '127.0.0.1', port: Number(PORT) });
