import { page, type Route } from '../http/route.ts';
import { view } from './page.ts';

export const homePage: Route = page('GET', '/', {
  public: true,
  sitemap: { changefreq: 'monthly', priority: 1 },
  async handler({ request, db, user }) {
    if (!user) return view('_welcome');
    const panels = request.server.features
      .flatMap((feature) => feature.homePanel ?? [])
      .map(async ({ template, load }) => ({ ...(await load(db, user.id)), template }));
    return view('index', { panels: await Promise.all(panels) });
  },
});
