// The least that each request can cost: verify the JWT, one Redis GET, one prepared statement.
import { randomUUIDv7 } from 'node:crypto';
import fastifyJwt from '@fastify/jwt';
import Fastify, { type FastifyRequest } from 'fastify';
import { Redis } from 'ioredis';
import pg from 'pg';

const { PORT, DATABASE_URL, REDIS_URL = '', JWT_SECRET = '' } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL });
const redis = new Redis(REDIS_URL);
const app = Fastify();
await app.register(fastifyJwt, { secret: JWT_SECRET });

const COLUMNS = `id, title, project_id as "projectId", assignee_id as "assigneeId", status, priority,
  created_at as "createdAt", updated_at as "updatedAt", created_by_id as "createdById", updated_by_id as "updatedById"`;
const LIST = `select ${COLUMNS} from bench_tickets where owner_id = $1 order by created_at desc, id desc limit 50`;
const CREATE = `insert into bench_tickets (id, owner_id, created_by_id, updated_by_id, title, project_id, assignee_id)
  values ($1, $2, $2, $2, $3, $4, $5) returning ${COLUMNS}`;

async function userOf({ headers }: FastifyRequest): Promise<string> {
  const { sub, jti } = app.jwt.verify<{ sub: string; jti: string }>(
    headers.authorization?.slice(7) ?? '',
  );
  if (!(await redis.get(`bench:${jti}`))) throw new Error('The token is revoked');
  return sub;
}

app.get('/api/bench-tickets', async (request, reply) => {
  const { rows } = await pool.query({ name: 'list', text: LIST, values: [await userOf(request)] });
  return reply.type('application/json').send(JSON.stringify({ items: rows }));
});

app.post<{ Body: Record<string, string> }>('/api/bench-tickets', async (request, reply) => {
  const { title, projectId, assigneeId } = request.body;
  const values = [randomUUIDv7(), await userOf(request), title, projectId, assigneeId];
  const { rows } = await pool.query({ name: 'create', text: CREATE, values });
  return reply.code(201).type('application/json').send(JSON.stringify(rows[0]));
});

await app.listen({ host: '127.0.0.1', port: Number(PORT) });
