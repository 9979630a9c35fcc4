import type { Feature } from '../../core/index.ts';
import { activityRoutes } from './activity.ts';
import { adminApi } from './api.ts';
import { jobRoutes } from './jobs.ts';
import { outboxPages } from './outbox.ts';
import { adminModel, adminPages } from './pages.ts';

export const admin: Feature = {
  name: 'admin',
  routes: [...adminApi, ...adminPages, ...activityRoutes, ...jobRoutes, ...outboxPages],
  models: [adminModel],
  navigation: { path: '/admin', label: 'admin.title', roles: ['admin'] },
};
