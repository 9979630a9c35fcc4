// The same request as it is usually written: Express, jsonwebtoken and Prisma's findMany.
import { createSecretKey } from 'node:crypto';
import { PrismaPg } from '@prisma/adapter-pg';
import express from 'express';
import { Redis } from 'ioredis';
import jwt from 'jsonwebtoken';
import { PrismaClient } from '../../../src/generated/prisma/client.ts';

const { PORT, DATABASE_URL, REDIS_URL = '', JWT_SECRET = '' } = process.env;
const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: DATABASE_URL }) });
const redis = new Redis(REDIS_URL);
// Given a string, jsonwebtoken derives a key for each request, which would flatter the comparison.
const key = createSecretKey(Buffer.from(JWT_SECRET));

express()
  .get('/api/bookmarks', async (request, response) => {
    const claims = jwt.verify(request.headers.authorization?.slice(7) ?? '', key);
    if (typeof claims === 'string' || !(await redis.get(`bench:${claims.jti}`)))
      return response.sendStatus(401);
    const items = await prisma.bookmark.findMany({
      where: { ownerId: claims.sub },
      omit: { ownerId: true, urlKey: true },
      orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
      take: 50,
    });
    return response.json({ items });
  })
  .listen(Number(PORT), '127.0.0.1');
