import { field, resource } from '../../resources/index.ts';

export const STAFF = ['owner', 'editor', 'viewer'];

export const Students = resource('students', {
  fields: {
    name: field.string(),
    email: field.email({ optional: true }),
    instrument: field.string({ optional: true }),
    userId: field.member(),
  },
  teamOnly: true,
  import: true,
  access: { read: [...STAFF, 'bookkeeper', { role: 'student', user: 'userId' }] },
});

export const Teachers = resource('teachers', {
  fields: { name: field.string(), email: field.email({ optional: true }) },
  teamOnly: true,
});

export const Rooms = resource('rooms', {
  fields: { name: field.string({ unique: true }) },
  teamOnly: true,
});
