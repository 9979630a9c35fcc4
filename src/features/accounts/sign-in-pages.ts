import { z } from 'zod';
import { checkbox } from '../../core/fields.ts';
import { page, type Route } from '../../core/http/route.ts';
import { localPath } from '../../core/http/urls.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { Credentials, Registration } from './schema.ts';
import { register, signInBrowser, signOut } from './sign-in.ts';

const Next = z.object({ next: z.string().optional().catch(undefined).transform(localPath) });

export const signInPages: Route[] = [
  page('GET', '/login', {
    sitemap: { changefreq: 'yearly', priority: 0.3 },
    public: true,
    query: Next,
    handler: ({ user, query }) => (user ? redirect(query.next) : view('login')),
  }),

  page('POST', '/login', {
    public: true,
    setsCookie: true,
    form: 'login',
    query: Next,
    body: Credentials.extend({ rememberMe: checkbox }),
    async handler(context) {
      await signInBrowser(context, context.body);
      return redirect(context.query.next);
    },
  }),

  page('GET', '/register', {
    sitemap: { changefreq: 'yearly', priority: 0.5 },
    public: true,
    handler: ({ user }) => (user ? redirect('/') : view('register')),
  }),

  page('POST', '/register', {
    public: true,
    setsCookie: true,
    form: 'register',
    body: Registration,
    async handler(context) {
      const { email, password } = context.body;
      await register(context, context.body);
      await signInBrowser(context, { username: email, password, rememberMe: false });
      return redirect('/', 'accounts.registered');
    },
  }),

  page('POST', '/logout', {
    public: true,
    async handler(context) {
      await signOut(context);
      return redirect('/login', 'accounts.signed_out');
    },
  }),
];
