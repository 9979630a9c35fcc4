import type { ModelHandler } from '../../../core/index.ts';
import { blankAsNull, editForm, page, type Route, redirect, view } from '../../../core/index.ts';
import { hasRecentSignIn, helpers } from '../../../core/platform.ts';
import { pendingAddressOf } from '../mail/links.ts';
import { Confirmation, PasswordChange, ProfileChanges, User } from '../schema.ts';
import { listSignInMethods } from '../sign-in/credentials.ts';
import { deviceName, endDevice, listDevices, session } from '../sign-in/devices.ts';
import { findStoredUser } from '../users/repository.ts';
import { endSignIns } from '../users/rights.ts';
import { account, changePassword, changeProfile, deleteAccount } from './account.ts';
import { downloadMyData } from './my-data.ts';

export const accountModel: ModelHandler = {
  match: '/account',
  async handler(model, { db, user, t, request }) {
    const stored = user && (await findStoredUser(db, user.id));
    model.account = stored && User.parse(stored);
    model.hasPassword = Boolean(stored?.passwordHash);
    model.pendingEmail = user && (await pendingAddressOf(db, user.id));
    model.recentSignIn = hasRecentSignIn(request);
    model.languages = [
      { value: '', label: t('accounts.browser_language') },
      ...helpers.allLanguages(),
    ];
  },
};

/** Where an account is taken back, its user sees what can still open it. */
export const signInMethodsModel: ModelHandler = {
  match: /^\/account\/(password|sessions)$/,
  async handler(model, context) {
    model.signInMethods = context.user ? await listSignInMethods(context, context.user.id) : [];
  },
};

const ProfileForm = ProfileChanges.extend({
  language: blankAsNull(ProfileChanges.shape.language),
  timeZone: blankAsNull(ProfileChanges.shape.timeZone),
});

export const accountPages: Route[] = [
  page('GET', '/account', {
    resolve: { account },
    handler: ({ account }) => view('account/index', { form: editForm(account) }),
  }),

  page('POST', '/account', {
    form: 'account/index',
    body: ProfileForm,
    async handler(context) {
      await changeProfile(context, context.body);
      return redirect('/account', 'accounts.profile_saved');
    },
  }),

  page('POST', '/account/password', {
    form: 'account/password',
    body: PasswordChange,
    async handler(context) {
      await changePassword(context, context.body);
      return redirect('/account/password', 'accounts.password_changed');
    },
  }),

  page('GET', '/account/sessions', {
    async handler(context) {
      const devices = await listDevices(context);
      const named = devices.map((device) => ({ ...device, name: deviceName(device.userAgent) }));
      return view('account/sessions', { devices: named });
    },
  }),

  page('POST', '/account/sessions/:id/delete', {
    recentSignIn: true,
    resolve: { session },
    async handler(context) {
      await endDevice(context, context.session);
      return redirect('/account/sessions', 'accounts.device_signed_out');
    },
  }),

  page('POST', '/account/sessions/delete', {
    recentSignIn: true,
    async handler(context) {
      await endSignIns(context, context.user.id);
      return redirect('/login', 'accounts.signed_out_everywhere');
    },
  }),

  page('GET', '/account/export', {
    recentSignIn: true,
    resolve: { account },
    handler: (context) => downloadMyData(context, context.account),
  }),

  page('POST', '/account/delete', {
    form: 'account/delete',
    body: Confirmation,
    async handler(context) {
      await deleteAccount(context, context.body.password);
      return redirect('/', 'accounts.account_deleted');
    },
  }),
];
